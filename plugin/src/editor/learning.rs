//! MIDI learn, and what the editor knows of the settings that pedals and the LFO are moving.

use crate::session::{Notice, Session};
use untangle_engine::{Pedal, Setting, Status, Touched};

#[derive(Default)]
pub struct PedalState {
    /// The setting that will take the next controller that moves.
    pub learning: Option<Setting>,
    pub modulated: Option<(Setting, f32)>,
    /// The values that pedals have given, as the engine last reported them.
    reported: [Option<(Setting, f32)>; Status::PEDALLED],
    /// The pedals' values, without those that the user has taken back since.
    values: Vec<(Setting, f32)>,
    controller: Option<Touched>,
}

impl PedalState {
    /// Call it in each frame. Returns whether a controller has just been learned.
    pub fn update(&mut self, status: &Status, session: &Session) -> bool {
        self.modulated = status.modulated;
        if std::mem::replace(&mut self.reported, status.pedalled) != status.pedalled {
            self.values = status.pedalled.into_iter().flatten().collect();
        }
        let has_moved =
            std::mem::replace(&mut self.controller, status.controller) != status.controller;
        let Some((Touched { controller, .. }, setting)) =
            status.controller.zip(self.learning).filter(|_| has_moved)
        else {
            return false;
        };
        self.learning = None;
        session.edit(|project| {
            let pedal =
                project.pedal(setting).unwrap_or(Pedal::new(controller, usual_range(setting)));
            project.map(setting, Some(Pedal { controller, ..pedal }));
            Default::default()
        });
        let news = format!(
            "CC {controller} now moves {}. Its range is on the Pedals tab.",
            setting.spec().name
        );
        session.tell(Notice::Done(news));
        true
    }

    pub fn value(&self, setting: Setting) -> Option<f32> {
        self.values.iter().find(|value| value.0 == setting).map(|value| value.1)
    }

    /// Call it when the user moves `setting`. Returns whether a pedal had it.
    pub fn release(&mut self, setting: Setting) -> bool {
        self.values.extract_if(.., |value| value.0 == setting).count() > 0
    }
}

/// The range that a newly learned pedal has. All eight octaves of Pitch would be unplayable.
fn usual_range(setting: Setting) -> [f32; 2] {
    match setting {
        Setting::Pitch => [0.0, 12.0],
        Setting::Speed => [1.0, 0.0],
        _ => setting.spec().limits().into(),
    }
}
