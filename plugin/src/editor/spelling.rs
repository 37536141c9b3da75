//! Names notes as the key spells them, so that F major has a B flat and not an A sharp.

const LETTERS: [char; 7] = ['C', 'D', 'E', 'F', 'G', 'A', 'B'];
const NATURALS: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];

/// The usual steps of a letter for each semitone above a tonic.
const USUAL_STEPS: [usize; 12] = [0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6];

/// The letter of each pitch class from C, as an index, and its sharps. Flats are negative.
#[derive(Clone, Copy)]
pub struct Spelling([(usize, i32); 12]);

impl Spelling {
    /// The spelling in a `scale` on the pitch class `tonic`. The scale is a bit mask with C in bit 0.
    pub fn new(tonic: usize, scale: u16) -> Self {
        let has = |above: usize| scale >> ((tonic + above) % 12) & 1 == 1;
        let sharps = |class: usize, letter: usize| (class as i32 - NATURALS[letter] + 18) % 12 - 6;
        let from = |first: usize| {
            std::array::from_fn(|class| {
                let above = (class + 12 - tonic) % 12;
                let is_degree = has(above) && scale.count_ones() == 7;
                let steps = if is_degree {
                    (0..above).filter(|&it| has(it)).count()
                } else {
                    USUAL_STEPS[above]
                };
                let letter = (first + steps) % 7;
                // A note outside a scale of seven is easier to read as a natural.
                let natural =
                    NATURALS.iter().position(|&it| it == class as i32).filter(|_| !is_degree);
                (natural.unwrap_or(letter), sharps(class, natural.unwrap_or(letter)))
            })
        };
        let signs = |notes: &[(usize, i32); 12]| -> i32 {
            (0..12).filter(|&it| has(it)).map(|it| notes[(tonic + it) % 12].1.abs()).sum()
        };
        let firsts = (0..7).filter(|&letter| sharps(tonic, letter).abs() < 2);
        // Of two spellings with as many signs, such as D sharp and E flat minor, the one with the usual tonic is better known.
        let rank =
            |notes: &[(usize, i32); 12]| (signs(notes), notes[tonic].0 != USUAL_STEPS[tonic]);
        Self(firsts.map(from).min_by_key(rank).unwrap_or_else(|| from(0)))
    }

    /// The name of a MIDI `key`, such as "Bb2".
    pub fn name(&self, key: i32) -> String {
        let (letter, sharps) = self.0[key.rem_euclid(12) as usize];
        let signs = if sharps < 0 { "b" } else { "#" }.repeat(sharps.unsigned_abs() as usize);
        format!("{}{signs}{}", LETTERS[letter], (key - sharps).div_euclid(12) - 1)
    }

    /// The name of the key that is nearest to `pitch`, and how far that is from it.
    pub fn name_and_cents(&self, pitch: f64) -> [String; 2] {
        let cents = (100.0 * (pitch - pitch.round())).round() as i32;
        [self.name(pitch.round() as i32), format!("{cents:+} cents")]
    }
}

#[test]
fn each_key_spells_its_own_notes() {
    let names = |tonic: usize, shape: u16| {
        let scale = (shape << tonic | shape >> (12 - tonic)) & 0xfff;
        let keys =
            (60 + tonic as i32..72 + tonic as i32).filter(|key| scale >> (key % 12) & 1 == 1);
        keys.map(|key| Spelling::new(tonic, scale).name(key)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(names(5, 0xab5), "F4 G4 A4 Bb4 C5 D5 E5");
    assert_eq!(names(1, 0xab5), "Db4 Eb4 F4 Gb4 Ab4 Bb4 C5");
    assert_eq!(names(1, 0x9ad), "C#4 D#4 E4 F#4 G#4 A4 B#4");
    assert_eq!(names(3, 0x5ad), "Eb4 F4 Gb4 Ab4 Bb4 Cb5 Db5");
    assert_eq!(names(7, 0x4a9), "G4 Bb4 C5 D5 F5");
    assert_eq!(names(0, 0xfff), "C4 Db4 D4 Eb4 E4 F4 F#4 G4 Ab4 A4 Bb4 B4");
}
