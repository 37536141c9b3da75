//! Fits the user's choice to what the devices can do. The framework opens them with exactly what it is told, or not at all.

use super::Choice;
use crate::product::MOST_DEVICE_INPUTS;
use std::ops::RangeInclusive;

/// One way in which a device can be opened.
#[derive(Clone, Debug)]
pub struct Format {
    pub channels: u16,
    pub rates: RangeInclusive<u32>,
    /// The sizes of its buffer. On Windows there is only one.
    pub frames: RangeInclusive<u32>,
}

/// What the chosen devices can do. One that is missing has no formats.
pub struct Offer {
    pub input: Vec<Format>,
    pub output: Vec<Format>,
    pub usual_output: Vec<Format>,
    pub has_midi: bool,
}

pub struct Fitted {
    pub choice: Choice,
    /// The channels of the input device.
    pub inputs: u16,
    /// What the user has to do without.
    pub lacks: Vec<String>,
}

impl Choice {
    /// The nearest that can be opened. A device that cannot be used is left out, and the others stay.
    pub fn fitted(&self, offer: &Offer) -> Fitted {
        let (mut choice, mut lacks) = (self.clone(), Vec::new());
        let mut lack =
            |name: Option<String>, why: &str| lacks.extend(name.map(|it| format!("{it} {why}")));
        lack(choice.midi.take_if(|_| !offer.has_midi), "is not connected");
        lack(
            choice.output.take_if(|_| offer.output.is_empty()),
            "is missing or busy, so the usual output plays",
        );
        lack(choice.input.take_if(|_| offer.input.is_empty()), "is missing or busy");
        let outputs = if choice.output.is_some() { &offer.output } else { &offer.usual_output };
        let with_input = self.nearest(&offer.input, outputs);
        lack(
            choice.input.take_if(|_| with_input.is_none()),
            "has no sample rate and buffer in common with the output",
        );
        let any = [Format { channels: 2, rates: 0..=u32::MAX, frames: 0..=u32::MAX }];
        let found = with_input.or_else(|| self.nearest(&any, outputs));
        let inputs;
        (choice.rate, inputs, choice.buffer_frames) =
            found.unwrap_or((self.rate, 2, self.buffer_frames));
        Fitted { choice, inputs, lacks }
    }

    /// The best rate, number of inputs and buffer that an input and an output share.
    fn nearest(&self, inputs: &[Format], outputs: &[Format]) -> Option<(u32, u16, u32)> {
        let shared = |wanted: u32, a: &RangeInclusive<u32>, b: &RangeInclusive<u32>| {
            let (least, most) = (*a.start().max(b.start()), *a.end().min(b.end()));
            (least <= most).then(|| wanted.clamp(least, most))
        };
        let inputs =
            inputs.iter().filter(|it| (1..=MOST_DEVICE_INPUTS).contains(&it.channels.into()));
        let pairs = inputs.flat_map(|input| outputs.iter().map(move |output| (input, output)));
        let found = pairs.filter_map(|(input, output)| {
            let rate = shared(self.rate, &input.rates, &output.rates)?;
            Some((rate, input.channels, shared(self.buffer_frames, &input.frames, &output.frames)?))
        });
        found.min_by_key(|&(rate, inputs, frames)| {
            (rate.abs_diff(self.rate), inputs < 2, inputs, frames.abs_diff(self.buffer_frames))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::product::DEVICE_LAYOUTS;

    fn device(channels: u16, rate: u32, frames: RangeInclusive<u32>) -> Vec<Format> {
        vec![Format { channels, rates: rate..=rate, frames }]
    }

    fn fitted(input: Vec<Format>, output: Vec<Format>, has_midi: bool) -> Fitted {
        let [input_name, output_name, midi] =
            ["Mic", "Phones", "Keys"].map(|it| Some(it.to_owned()));
        let choice = Choice { input: input_name, output: output_name, midi, ..Choice::default() };
        choice.fitted(&Offer {
            input,
            output,
            usual_output: device(2, 48_000, 64..=4096),
            has_midi,
        })
    }

    #[test]
    fn a_device_with_one_buffer_and_one_rate_gets_those() {
        let Fitted { choice, lacks, .. } =
            fitted(device(2, 44_100, 441..=441), device(2, 44_100, 441..=441), true);
        assert_eq!((choice.rate, choice.buffer_frames, lacks.len()), (44_100, 441, 0));
    }

    #[test]
    fn any_number_of_inputs_plays_in_stereo() {
        for channels in [1, 2, 6, 18] {
            let Fitted { choice, inputs, .. } =
                fitted(device(channels, 48_000, 32..=1024), Vec::new(), true);
            let number = choice
                .options(inputs)
                .iter()
                .find_map(|it| it.strip_prefix("--audio-layout=")?.parse().ok());
            let layout = DEVICE_LAYOUTS[number.unwrap_or(0usize) - 1];
            let counts = [layout.main_input_channels, layout.main_output_channels]
                .map(|it| it.unwrap().get());
            assert_eq!(counts, [channels.into(), 2]);
        }
    }

    #[test]
    fn a_device_that_cannot_be_used_is_named_and_the_others_stay() {
        let usual = || device(2, 48_000, 32..=1024);
        let Fitted { choice, lacks, .. } = fitted(usual(), usual(), false);
        assert!(
            choice.input.is_some() && choice.output.is_some() && lacks == ["Keys is not connected"]
        );
        let Fitted { choice, lacks, .. } = fitted(device(1, 16_000, 160..=160), usual(), true);
        assert!(
            choice.input.is_none()
                && choice.midi.is_some()
                && lacks[0].starts_with("Mic has no sample rate")
        );
    }
}
