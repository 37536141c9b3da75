"""The command line reads what ffmpeg writes as ffmpeg reads it, and ffmpeg reads what it writes."""

import io
import json
import os
import struct
import subprocess

import numpy as np
import pytest
import soundfile

PCM = ["s16", "s24", "s32", "f32", "f64"]

# Each form is a name's ending and ffmpeg's options. Those that can be are written to a pipe too.
LOSSLESS = [
    *[(kind, f"-c:a pcm_{it}le") for kind in ["wav", "w64", "caf", "mov"] for it in PCM],
    *[(kind, f"-c:a pcm_{it}be") for kind in ["aiff", "caf", "mov"] for it in PCM],
    *[
        (kind, f"-c:a pcm_{it}")
        for kind in ["wav", "w64", "aiff", "caf"]
        for it in ["alaw", "mulaw"]
    ],
    *[(kind, "-c:a pcm_u8") for kind in ["wav", "w64", "aiff"]],
    *[(kind, "-c:a pcm_s8") for kind in ["aiff", "caf"]],
    *[(kind, f"-c:a flac -sample_fmt {it}") for kind in ["flac", "oga"] for it in ["s16", "s32"]],
    *[
        (kind, f"-c:a alac -sample_fmt {it}p")
        for kind in ["m4a", "mov", "caf"]
        for it in ["s16", "s32"]
    ],
    ("aiff", "-c:a pcm_s16le"),
    ("wav", "-rf64 always -write_bext 1"),
    ("mka", "-c:a flac"),
    ("mka", "-c:a pcm_s24le"),
]
LOSSY = [
    ("wav", "-c:a adpcm_ima_wav"),
    ("wav", "-c:a adpcm_ms"),
    ("wav", "-c:a libmp3lame"),
    ("aiff", "-c:a adpcm_ima_qt"),
    ("caf", "-c:a adpcm_ima_qt"),
    ("mp2", "-b:a 192k"),
    ("mp3", "-b:a 128k"),
    ("mp3", "-q:a 2"),
    ("mp3", "-q:a 6 -write_xing 0"),
    ("mp3", "-q:a 4 -write_id3v1 1 -metadata title=Take"),
    *[(kind, "-c:a aac -aac_pns 0") for kind in ["m4a", "mp4", "mov", "aac", "mka"]],
    ("m4a", "-c:a aac -aac_pns 0 -use_editlist 0"),
    ("m4a", "-c:a aac -aac_pns 0 -movflags +faststart"),
    ("mp4", "-c:a aac -aac_pns 0 -movflags frag_keyframe+empty_moov"),
    ("mp4", "-c:a libmp3lame"),
    *[(kind, "-c:a libvorbis") for kind in ["ogg", "webm"]],
    *[(kind, "-c:a libopus") for kind in ["opus", "webm", "mp4"]],
    *[(kind, "-c:a libopus -b:a 12k -application voip") for kind in ["opus", "webm"]],
    ("opus", "-c:a libopus -b:a 28k -application voip -frame_duration 60"),
    ("opus", "-c:a libopus -frame_duration 2.5"),
]
MUXERS = {"oga": "ogg", "mka": "matroska", "aac": "adts"}
NEEDS_SEEKING = ["m4a", "mp4", "mov"]


def ffmpeg(options, **more):
    return subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *options.split()], check=True, capture_output=True, **more
    ).stdout


def untangle(options, **more):
    command = [os.environ["UNTANGLE_CLI"], *options.split(), "--force"]
    return subprocess.run(command, capture_output=True, **more)


def make(name, options="", rate=48_000, channels=2, piped=False, seconds=1.0375):
    """A chirp that differs from channel to channel."""
    chirps = "|".join(f"0.4*sin(2*PI*({90 + 60 * n}+300*t)*t)" for n in range(channels))
    source = f"-f lavfi -i aevalsrc={chirps}:s={rate}:d={seconds} {options}"
    kind = name.rsplit(".")[-1]
    if piped:
        with open(name, "wb") as file:
            file.write(ffmpeg(f"{source} -f {MUXERS.get(kind, kind)} -"))
    else:
        ffmpeg(f"{source} {name}")
    return name


def assert_read_alike(name, decibels, options="", twin=None):
    run = untangle(f"shift {name} -")
    assert (run.returncode, run.stderr) == (0, b"")
    ffmpeg(f"{options} -i {twin or name} -c:a pcm_f32le wanted.wav")
    found, rate = soundfile.read(io.BytesIO(run.stdout))
    wanted, wanted_rate = soundfile.read("wanted.wav")
    assert (rate, found.shape) == (wanted_rate, wanted.shape)
    assert np.sum((found - wanted) ** 2) <= 10 ** (decibels / 10) * np.sum(wanted**2)


def probe(name):
    command = f"ffprobe -v error -show_streams -show_format -show_chapters -of json {name}"
    return json.loads(subprocess.check_output(command.split()))


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("kind", "options"), LOSSLESS + LOSSY)
def test_each_form_has_ffmpegs_length_and_alignment(kind, options):
    decibels = -120 if (kind, options) in LOSSLESS else -50
    if "ima_qt" in options:
        # Each block begins from its own header, where ffmpeg carries seven more bits over.
        decibels = -40
    if "frame_duration" in options:
        # opus-rs strays from the reference in frames of 2.5 ms, and where the coding mode changes.
        decibels = -40
    # Its own Opus decoder resamples speech, where the reference decoder is exact.
    decoder = "-c:a libopus" if "opus" in options else ""
    assert_read_alike(make(f"a.{kind}", options, 44_100, 1), decibels, decoder)
    assert_read_alike(make(f"b.{kind}", options), decibels, decoder)
    if kind not in NEEDS_SEEKING and "alac" not in options:
        # ffmpeg cannot read back some headers that it has left unfinished.
        twin = f"b.{kind}" if kind in ["w64", "aiff"] or "rf64" in options else None
        assert_read_alike(make(f"c.{kind}", options, piped=True), decibels, decoder, twin)


@pytest.mark.parametrize("channels", [3, 4, 6, 8])
@pytest.mark.parametrize("name", ["a.wav", "a.w64", "a.flac", "a.aiff", "a.caf", "a.opus"])
def test_surround_channels_keep_their_order(name, channels):
    layout = {3: "3.0", 4: "quad", 6: "5.1", 8: "7.1"}[channels]
    assert_read_alike(make(name, f"-af channelmap=channel_layout={layout}", channels=channels), -50)


@pytest.mark.parametrize("options", ["-b:a 96k", "-q:a 3", "-write_xing 0 -id3v2_version 0"])
def test_joined_mp3_files_are_read_to_the_end(options):
    with open("joined.mp3", "wb") as joined:
        for name, seconds in [("a.mp3", 1), ("b.mp3", 0.7)]:
            with open(make(name, options, seconds=seconds), "rb") as part:
                joined.write(part.read())
    found = json.loads(untangle("analyze joined.mp3 --json").stdout)["frames"]
    command = "ffmpeg -v quiet -i joined.mp3 -ac 1 -f u8 -"
    assert found == len(subprocess.run(command.split(), capture_output=True).stdout)


@pytest.mark.parametrize("kind", ["ogg", "opus"])
def test_chained_ogg_streams_follow_each_other(kind):
    parts = [make(f"{n}.{kind}", f"-serial_offset {n}", seconds=1 + n / 4) for n in range(3)]
    subprocess.run(f"cat {' '.join(parts)} > chain.ogg", shell=True, check=True)
    sounds = [
        soundfile.read(io.BytesIO(untangle(f"shift {it} -").stdout))[0]
        for it in [*parts, "chain.ogg"]
    ]
    assert len(sounds[-1]) == 48_000 * 3.75
    assert np.allclose(np.concatenate(sounds[:-1]), sounds[-1], atol=1e-6)


def test_an_edit_list_that_cuts_is_followed():
    ffmpeg(f"-ss 0.31 -i {make('a.m4a', '-aac_pns 0')} -c copy cut.m4a")
    assert_read_alike("cut.m4a", -50)


def test_sound_is_found_beside_pictures():
    for name, codecs in [
        ("a.mp4", "mpeg4 -aac_pns 0"),
        ("a.mov", "mjpeg -c:a pcm_s16le"),
        ("a.webm", "vp8"),
    ]:
        assert_read_alike(make(name, f"-f lavfi -i testsrc=d=1:s=32x32 -c:v {codecs}"), -50)


@pytest.mark.parametrize("kind", ["flac", "mp3", "wav"])
def test_tags_around_a_file_cost_it_nothing(kind):
    cover = b"\xff\xfb\x90\x64" * 500
    footer = b"APETAGEX" + struct.pack("<IIII8x", 2000, len(cover) + 32, 0, 1 << 31)
    ape, id3v1, id3v2 = (
        footer + cover + footer,
        b"TAG" + b"a" * 125,
        b"ID3\3\0\0\0\0\0\x10" + bytes(16),
    )
    whole = untangle(f"shift {make(f'a.{kind}', '-id3v2_version 0')} -").stdout
    for before, after in [(b"", id3v1), (b"", ape), (id3v2, ape + id3v1)]:
        with open(f"a.{kind}", "rb") as plain, open("tagged", "wb") as tagged:
            tagged.write(before + plain.read() + after)
        run = untangle("shift tagged -")
        assert run.stderr == b"" and whole[-100_000:] in run.stdout


@pytest.mark.parametrize(
    "kind", ["wav", "w64", "aiff", "caf", "flac", "mp3", "ogg", "opus", "webm", "m4a", "mov"]
)
def test_a_file_that_is_cut_short_says_so(kind):
    make(f"a.{kind}", "-movflags +faststart", seconds=4)
    os.truncate(f"a.{kind}", os.path.getsize(f"a.{kind}") * 3 // 4)
    run = untangle(f"shift a.{kind} out.wav")
    assert run.returncode == 0 and b"cut short" in run.stderr
    assert soundfile.info("out.wav").duration > 1.9


@pytest.mark.parametrize("kind", ["flac", "mp3", "ogg", "opus"])
def test_a_hole_in_a_file_is_not_passed_over_in_silence(kind):
    with open(make(f"a.{kind}", seconds=4), "r+b") as file:
        file.seek(os.path.getsize(file.name) // 2)
        file.write(bytes(500))
    assert b"damaged" in untangle(f"shift a.{kind} out.wav").stderr


def test_an_ogg_file_that_begins_late_is_whole():
    assert untangle(f"shift {make('a.ogg', '-output_ts_offset 0.5')} out.wav").stderr == b""


@pytest.mark.parametrize("options", ["-aac_pns 0", "-c:a alac"])
@pytest.mark.parametrize("rate", [8000, 88_200, 96_000])
def test_mp4_is_read_at_any_rate(rate, options):
    assert_read_alike(make("a.m4a", options, rate), -50)


def test_a_table_replaces_no_recording_even_a_damaged_one():
    os.truncate(make("a.m4a"), 5000)
    assert b"a recording" in untangle(f"analyze {make('b.wav')} --csv a.m4a").stderr


@pytest.mark.parametrize("kind", ["webm", "mka", "m4a", "opus"])
def test_chapters_become_markers(kind):
    with open("chapters.txt", "w") as file:
        file.write(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=4\nEND=9\ntitle=Verse\n")
    make(f"a.{kind}", "-i chapters.txt -map_chapters 1")
    assert untangle(f"shift a.{kind} out.wav --speed 2").stderr == b""
    found = [(it["start_time"], it["tags"]["title"]) for it in probe("out.wav")["chapters"]]
    assert found == [("0.200000", "Verse")]


def test_a_second_track_is_not_dropped_without_a_word():
    assert b"2 audio tracks" in untangle(f"shift {make('a.mp4', '-map 0 -map 0')} out.wav").stderr


@pytest.mark.parametrize(
    ("name", "options", "channels"),
    [
        *[("a.ogg", "", channels) for channels in [3, 6]],
        ("a.m4a", "", 6),
        ("a.wv", "", 2),
        ("a.tta", "", 2),
        ("a.wma", "", 2),
        ("a.ac3", "", 2),
        ("a.mp4", "-c:a ac3", 2),
        ("a.mka", "-c:a eac3", 2),
        ("a.mov", "-c:a adpcm_ima_qt", 2),
        ("a.spx", "-ar 16000", 1),
        ("a.wav", "-c:a gsm_ms -ar 8000", 1),
        ("a.au", "", 1),
        *[(f"a.{kind}", "-c:a libmp3lame", 2) for kind in ["avi", "flv", "mpg", "ts"]],
    ],
)
def test_the_rest_is_refused_with_a_line_that_converts_it(name, options, channels):
    run = untangle(f"shift {make(name, options, channels=channels)} out.wav")
    said, line = run.stderr.decode().split("ffmpeg ")
    assert run.returncode == 1 and "not audio that can be read" in said
    ffmpeg(line.replace("IN", name))
    assert untangle("shift OUT.wav out.wav").returncode == 0


@pytest.mark.parametrize("output", ["wav", "flac"])
@pytest.mark.parametrize(
    "kind", ["wav", "flac", "mp3", "m4a", "mov", "ogg", "opus", "webm", "aiff", "caf"]
)
def test_tags_survive(kind, output):
    tags = {"title": "Größe♪", "artist": "=1+1", "comment": "Second"}
    options = " ".join(f"-metadata {name}={text}" for name, text in tags.items())
    make(f"a.{kind}", options + " -write_id3v2 1" * (kind == "aiff"))
    assert untangle(f"shift a.{kind} out.{output} --pitch 2").returncode == 0
    found = {name.lower(): text for name, text in probe(f"out.{output}")["format"]["tags"].items()}
    assert tags.items() <= found.items()


def test_a_time_stamp_speakers_a_cover_and_chapters_survive_through_flac():
    stamp = "-write_bext 1 -metadata time_reference=28800000"
    make("a.wav", f"-af channelmap=channel_layout=5.1(side) {stamp}", channels=6)
    assert untangle("shift a.wav b.flac --rate 96000").returncode == 0
    assert untangle("shift b.flac c.wav").returncode == 0
    for found in map(probe, ["b.flac", "c.wav"]):
        tags = {name.lower(): text for name, text in found["format"]["tags"].items()}
        assert (tags["time_reference"], found["streams"][0]["channel_layout"]) == (
            "57600000",
            "5.1(side)",
        )

    with open("chapters.txt", "w") as file:
        file.write(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=4\nEND=9\ntitle=Verse\n")
    ffmpeg("-f lavfi -i testsrc=s=32x32 -frames:v 1 cover.png")
    make("a.mp3", "-i chapters.txt -i cover.png -map 0 -map 2 -c:v copy -map_chapters 1")
    assert untangle("shift a.mp3 d.flac --speed 0.5").returncode == 0
    assert untangle("shift d.flac e.wav").returncode == 0
    found = probe("e.wav")
    assert [(it["start_time"], it["tags"]["title"]) for it in found["chapters"]] == [
        ("0.800000", "Verse")
    ]
    assert "png" in [stream["codec_name"] for stream in found["streams"]]


@pytest.mark.parametrize(("rate", "bits"), [(8000, 16), (44_100, 24), (384_000, 24)])
def test_flac_output_is_the_wav_output(rate, bits):
    for name in ["out.flac", "out.wav"]:
        assert (
            untangle(f"shift {make('a.wav', rate=rate)} {name} --pitch 3 --bits {bits}").returncode
            == 0
        )
    assert ffmpeg("-i out.flac -f s32le -") == ffmpeg("-i out.wav -f s32le -")


@pytest.mark.parametrize("kind", ["wav", "aiff", "flac", "mp3", "ogg"])
def test_it_sits_in_a_pipe(kind):
    with open(make(f"a.{kind}", piped=True, seconds=7), "rb") as file:
        piped = untangle("shift - - --pitch 5", input=file.read())
    assert untangle(f"shift a.{kind} out.wav --pitch 5").returncode == 0
    assert ffmpeg("-i - -f f32le -", input=piped.stdout) == ffmpeg("-i out.wav -f f32le -")
