//! Decodes formats whose packets vary in size: FLAC, MPEG, MP4, Ogg and WebM. Symphonia finds the
//! packets, and this module trims the encoder's delay and padding as ffmpeg does.

use super::codec::Codec;
use super::source::Source;
use super::stream::Stream;
use super::trim::Trim;
use super::{labels, matroska, mp4, ogg, wrapping};
use crate::error::{CONVERSION, Error, Result, refuse};
use crate::formats::metadata::{Marker, Metadata};
use file_format::{FileFormat, Kind};
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known::*};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::{FormatReader, Track, TrackType, probe::Hint};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::units::Duration;

pub(super) struct Packets {
    reader: Box<dyn FormatReader>,
    source: Source,
    track: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    trim: Trim,
    rate: u32,
    stated_frames: Option<u64>,
    /// The number of frames decoded so far. No more packets are read once it reaches `end`.
    decoded: u64,
    end: u64,
    /// For MPEG audio only: how many frames will be decoded if the header describes the whole file,
    /// which is not so when several files have been joined. It is 0 if there is no such header.
    described: Option<u64>,
    cut_short: bool,
    omissions: Vec<String>,
}

impl Packets {
    pub fn open(file: &Source) -> Result<(Self, Metadata)> {
        let is_matroska = file.bytes(0, 4) == matroska::SIGNATURE;
        let mut sound = wrapping::before_tags(file);
        let survey = if is_matroska { matroska::survey(&mut sound) } else { Default::default() };
        sound.is_seekable = !survey.cut_short && !mp4::is_cut_short(&sound);
        let mut packets = Self::new(&sound)?;
        packets.cut_short =
            !sound.is_seekable || file.bytes(0, 4) == b"OggS" && !ogg::is_whole(&sound);

        let rate = f64::from(packets.parameters.sample_rate.unwrap_or(0));
        let frames = |seconds: f64| (seconds * rate).round() as u64;
        let mut metadata = labels::collect(&mut *packets.reader, rate);
        metadata.tags.read_file(file.clone());
        labels::flac_chunks(file).for_each(|chunk| metadata.add_chunk(chunk));
        mp4::add_labels(file, rate, &mut metadata);
        metadata.tags.add("TITLE", &survey.title);
        let in_frames = |it: Marker| Marker { frame: frames(it.frame as f64 / 1e9), ..it };
        metadata.add_markers(survey.chapters.into_iter().map(in_frames));

        if let Some(padding) = survey.paddings.iter().find(|it| it.0 == packets.track.into()) {
            packets.trim = Trim::new(packets.trim.delay, frames(padding.1));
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

    fn new(source: &Source) -> Result<Self> {
        let reader = probe(source)?;
        let (track, parameters, codec, mut trim) = choose_track(&*reader, source)?;
        let (mut stated_frames, mut described) = (track.num_frames, None);
        if reader.format_info().short_name.starts_with("mp") {
            // Without the encoder's header, symphonia only guesses the length from the first bit
            // rates.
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
            source: source.clone(),
            parameters,
            codec,
            trim,
            rate: 0,
            stated_frames,
            decoded: 0,
            end: u64::MAX,
            described,
            cut_short: false,
            omissions: others.into_iter().collect(),
        })
    }

    /// Handles the end of the packets. If an MP3 was not the length that its header describes, the
    /// frames held back as padding are really audio: this puts them in `block` and returns true.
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
                Err(_) if self.cut_short && !self.source.is_seekable => {
                    return Ok(self.finish(block));
                }
                Err(Failure::IoError(error))
                    if error.kind() == std::io::ErrorKind::UnexpectedEof =>
                {
                    return Ok(self.finish(block));
                }
                // A chained Ogg file continues with another stream.
                Err(Failure::ResetRequired) => {
                    let track;
                    (track, self.parameters, self.codec, self.trim) =
                        choose_track(&*self.reader, &self.source)?;
                    self.track = track.id;
                    self.stated_frames = None;
                }
                Err(failure) => return Err(failure.into()),
            }
        };
        if self.described.is_some() {
            (packet.trim_start, packet.trim_end) = (Duration::ZERO, Duration::ZERO);
        }
        let rate = match self.codec.decode(&packet, block) {
            // A second MP3 that was appended may have another format, which needs a new decoder.
            Err(_) if self.described.is_some() => {
                self.codec = Codec::new(&self.parameters)?;
                self.codec.decode(&packet, block)?
            }
            other => other?,
        };
        if self.parameters.codec == CODEC_ID_AAC && self.parameters.sample_rate > Some(rate) {
            return Err(Error::Unreadable);
        }
        if std::mem::replace(&mut self.rate, rate) != rate && self.decoded > 0 {
            refuse!("the sample rate changes; {CONVERSION}");
        }
        self.decoded += block.first().map_or(0, Vec::len) as u64;
        self.trim.apply(block);
        Ok(true)
    }

    fn is_cut_short(&self, frames: u64) -> bool {
        // Only FLAC and MP3 need their length checked; damage to the other containers is detected
        // directly. An MP3 may be longer than stated, if others were appended to it.
        let is_flac = self.reader.format_info().short_name == "flac";
        let is_wrong =
            |stated| is_flac && frames != stated || self.described.is_some() && frames < stated;
        self.cut_short || self.stated_frames.is_some_and(is_wrong)
    }

    fn omissions(&self) -> &[String] {
        &self.omissions
    }
}

fn probe(source: &Source) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(Box::new(source.clone()), Default::default());
    let probe = symphonia::default::get_probe();
    match probe.probe(&Hint::new(), stream, Default::default(), Default::default()) {
        Err(Failure::Unsupported(_)) if source.bytes(4, 4) == b"ftyp" => {
            refuse!("this MP4 file has no index: it is cut short, or was never finished")
        }
        Ok(reader) if !is_bare(&*reader) || !is_another_format(source) => Ok(reader),
        _ => Err(Error::Unreadable),
    }
}

/// Whether the packets have no container.
fn is_bare(reader: &dyn FormatReader) -> bool {
    ["mp1", "mp2", "mp3", "aac"].contains(&reader.format_info().short_name)
}

/// Symphonia searches any file for MPEG frames. It finds those of an AVI or an MPEG film, and would play them with
/// pieces of the picture between.
fn is_another_format(source: &Source) -> bool {
    use FileFormat::{AdvancedAudioCoding, Mpeg12AudioLayer2, Mpeg12AudioLayer3};
    FileFormat::from_reader(source.clone()).is_ok_and(|format| {
        matches!(format.kind(), Kind::Audio | Kind::Video | Kind::Image)
            && ![AdvancedAudioCoding, Mpeg12AudioLayer2, Mpeg12AudioLayer3].contains(&format)
    })
}

fn audio(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

fn choose_track(
    reader: &dyn FormatReader,
    source: &Source,
) -> Result<(Track, AudioCodecParameters, Codec, Trim)> {
    let mut tracks = reader.default_track(TrackType::Audio).into_iter().chain(reader.tracks());
    let parameters =
        |track: &Track| mp4::codec::parameters(source, track.id, audio(track).cloned());
    let Some((track, mut parameters)) = tracks.find_map(|it| Some((it, parameters(it)?))) else {
        return Err(Error::Unreadable);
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
            Failure::Unsupported(_) => Self::Unreadable,
            other => Self::new(format_args!("the file is damaged ({other}); try to {CONVERSION}")),
        }
    }
}
