//! Sound in packets of any size: FLAC, MPEG, MP4, Ogg and WebM. Symphonia finds the packets, and
//! this decides which of their frames are the sound, as ffmpeg does.

use super::codec::Codec;
use super::source::Source;
use super::stream::Stream;
use super::trim::Trim;
use super::{flac, foreign, labels, matroska, mp4};
use crate::error::{Error, Result, refuse};
use crate::formats::metadata::Metadata;
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known::*};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::{FormatReader, Track, TrackType, probe::Hint};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::units::Duration;

/// The bytes in which a container names its codecs.
const HEADER_BYTES: u64 = 1 << 12;

/// Lossy formats state their length only to within a packet or two.
const LOSSY_SLACK: u64 = 4096;

pub(super) struct Packets {
    reader: Box<dyn FormatReader>,
    source: Source,
    track: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    trim: Trim,
    rate: u32,
    stated_frames: Option<u64>,
    /// The frames that have come out of the codec, and those after which no packet is read.
    decoded: u64,
    end: u64,
    /// How many come out of an MP3 that is all that its header describes, and not several joined.
    described: Option<u64>,
    omissions: Vec<String>,
}

impl Packets {
    pub fn open(file: &Source) -> Result<(Self, Metadata)> {
        let head = file.bytes(0, HEADER_BYTES);
        // Symphonia would search any of these for bytes that look like an MP3's.
        if let Some(refusal) = foreign::format(&head) {
            return Err(refusal);
        }
        let mut packets =
            Self::probe(flac::bare(file).unwrap_or(file.clone())).map_err(|error| {
                let is_container =
                    head.starts_with(b"OggS") || head.starts_with(&matroska::SIGNATURE);
                let header = if is_container { head.clone() } else { mp4::descriptions(file) };
                foreign::contents(&header).unwrap_or(error)
            })?;
        let rate = f64::from(packets.parameters.sample_rate.unwrap_or(0));
        let mut metadata = labels::collect(&mut *packets.reader, rate);
        flac::chunks(file).for_each(|chunk| metadata.add_chunk(chunk));

        let frames = |seconds: f64| (seconds * rate).round() as u64;
        if head.starts_with(&matroska::SIGNATURE) {
            let padding = frames(matroska::padding(file, packets.track));
            packets.trim = Trim::new(packets.trim.delay, padding);
        } else if let Some(edit) = mp4::edit(file, packets.track) {
            (packets.trim.delay, packets.end) =
                (frames(edit.seconds.start), frames(edit.seconds.end));
            let cuts = "its edit list has several parts; using all from the start of the first";
            packets.omissions.extend(edit.has_more.then(|| cuts.to_owned()));
        }
        if packets.parameters.codec == CODEC_ID_AAC {
            packets.trim.delay = packets.trim.delay.max(metadata.priming);
        }
        if packets.described.is_none() {
            let (end, delay) = (packets.end, packets.trim.delay);
            packets.stated_frames =
                packets.stated_frames.map(|it| it.min(end).saturating_sub(delay));
        }
        Ok((packets, metadata))
    }

    fn probe(source: Source) -> Result<Self> {
        let stream = MediaSourceStream::new(Box::new(source.clone()), Default::default());
        let probe = symphonia::default::get_probe();
        let reader = match probe.probe(&Hint::new(), stream, Default::default(), Default::default())
        {
            Err(Failure::Unsupported(_)) => return Err(foreign::unknown()),
            other => other?,
        };
        let (track, parameters, codec, mut trim) = choose_track(&*reader, &source)?;
        let (mut stated_frames, mut described) = (track.num_frames, None);
        if reader.format_info().short_name.starts_with("mp") {
            // Without an encoder's own header, the length is a guess from the first bit rates.
            stated_frames = stated_frames.filter(|_| track.delay.is_some());
            let [delay, padding] = [track.delay, track.padding].map(|it| it.unwrap_or(0).into());
            described = Some(stated_frames.map_or(0, |frames| delay + frames + padding));
            trim = Trim::new(delay, padding);
        }
        let count = reader.tracks().iter().filter(|track| audio(track).is_some()).count();
        let others = (count > 1).then(|| format!("only one of its {count} audio tracks is used"));
        Ok(Self {
            track: track.id,
            reader,
            source,
            parameters,
            codec,
            trim,
            rate: 0,
            stated_frames,
            decoded: 0,
            end: u64::MAX,
            described,
            omissions: others.into_iter().collect(),
        })
    }

    /// The end of the packets. What was held back as padding may have been sound.
    fn finish(&mut self, block: &mut Vec<Vec<f32>>) -> bool {
        let held = self.trim.release();
        let is_sound = !held.is_empty() && self.described.is_some_and(|it| it != self.decoded);
        if is_sound {
            *block = held;
        }
        is_sound
    }
}

impl Stream for Packets {
    fn rate(&self) -> f64 {
        self.rate.into()
    }

    fn stated_frames(&self) -> Option<u64> {
        self.stated_frames
    }

    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool> {
        let mut packet = loop {
            match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => {}
                Ok(Some(packet)) if self.decoded < self.end => break packet,
                Ok(_) => return Ok(self.finish(block)),
                Err(Failure::IoError(error))
                    if error.kind() == std::io::ErrorKind::UnexpectedEof =>
                {
                    return Ok(self.finish(block));
                }
                // Another Ogg stream follows.
                Err(Failure::ResetRequired) => {
                    let track;
                    (track, self.parameters, self.codec, self.trim) =
                        choose_track(&*self.reader, &self.source)?;
                    self.track = track.id;
                    self.stated_frames = self
                        .stated_frames
                        .zip(track.num_frames)
                        .map(|(a, b)| a.saturating_add(b.saturating_sub(self.trim.delay)));
                }
                Err(failure) => return Err(failure.into()),
            }
        };
        if self.described.is_some() {
            (packet.trim_start, packet.trim_end) = (Duration::ZERO, Duration::ZERO);
        }
        let rate = match self.codec.decode(&packet, block) {
            // An MP3 that is joined on may have another format, which only a new codec tells.
            Err(_) if self.described.is_some() => {
                self.codec = Codec::new(&self.parameters)?;
                self.codec.decode(&packet, block)?
            }
            other => other?,
        };
        if self.parameters.codec == CODEC_ID_AAC && self.parameters.sample_rate > Some(rate) {
            return Err(foreign::named("HE-AAC"));
        }
        if std::mem::replace(&mut self.rate, rate) != rate && self.decoded > 0 {
            refuse!("the sample rate changes; {}", foreign::CONVERSION);
        }
        self.decoded += block.first().map_or(0, Vec::len) as u64;
        self.trim.apply(block);
        Ok(true)
    }

    fn is_cut_short(&self, frames: u64) -> bool {
        let is_exact = matches!(self.parameters.codec, CODEC_ID_FLAC | CODEC_ID_VORBIS);
        let slack = |stated: u64| if is_exact { 0 } else { LOSSY_SLACK.min(stated / 10) };
        self.stated_frames.is_some_and(|stated| frames + slack(stated) < stated)
    }

    fn omissions(&self) -> &[String] {
        &self.omissions
    }
}

fn audio(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

fn choose_track(
    reader: &dyn FormatReader,
    source: &Source,
) -> Result<(Track, AudioCodecParameters, Codec, Trim)> {
    let mut tracks = reader.default_track(TrackType::Audio).into_iter().chain(reader.tracks());
    let parameters = |track: &Track| mp4::parameters(source, track.id, audio(track).cloned());
    let Some((track, mut parameters)) = tracks.find_map(|it| Some((it, parameters(it)?))) else {
        refuse!("the file holds no audio");
    };
    let codec = Codec::new(&parameters)?;
    let mut trim = Trim::default();
    if let Codec::Opus(opus) = &codec {
        (trim.delay, parameters.sample_rate) = (opus.pre_skip, Some(super::codec::OPUS_RATE));
    }
    Ok((track.clone(), parameters, codec, trim))
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::IoError(error) => error.into(),
            Failure::Unsupported(what) => foreign::named(format_args!("This encoding ({what})")),
            other => Self::new(format_args!("the file is damaged ({other})")),
        }
    }
}
