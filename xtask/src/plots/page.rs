//! Draws curves, one above the other, as an SVG picture.

use anyhow::Result;
use plotters::prelude::*;
use std::path::Path;

pub const INPUT: RGBColor = RGBColor(110, 118, 134);
pub const OTHER: RGBColor = RGBColor(32, 104, 176);
pub const OURS: RGBColor = RGBColor(196, 112, 24);

pub type Row = (String, RGBColor, Vec<f64>);

pub fn draw(path: &Path, rows: &[Row]) -> Result<()> {
    // Plotters uses integer coordinates, so the plot is drawn large to be displayed small.
    let page = SVGBackend::new(path, (2400, 270 * rows.len() as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, (name, colour, values)) in page.split_evenly((rows.len(), 1)).iter().zip(rows) {
        area.draw_text(name, &("sans-serif", 48).into_font().color(colour), (30, 14))?;
        let mut chart = ChartBuilder::on(area)
            .margin(30)
            .margin_top(66)
            .margin_bottom(10)
            .build_cartesian_2d(0..values.len(), -1.0..1.0)?;
        chart.draw_series(LineSeries::new(
            values.iter().copied().enumerate(),
            colour.stroke_width(4),
        ))?;
    }
    Ok(page.present()?)
}
