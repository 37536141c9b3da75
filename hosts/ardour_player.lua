ardour { ["type"] = "dsp", name = "Untangle test player", description = "Plays 440 Hz, and holds G3 from 3 s to 4 s." }

local RATE, played = 48000, 0

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1, midi_in = 0, midi_out = 1 } }
end

function dsp_run(_, outs, frames)
  for _, out in ipairs(outs) do
    local samples = out:array()
    for frame = 1, frames do
      samples[frame] = 0.4 * math.sin(2 * math.pi * 440 * (played + frame) / RATE)
    end
  end
  played = played + frames

  if not Session:transport_rolling() then return end
  for seconds, status in pairs { [3] = 0x90, [4] = 0x80 } do
    local frame = RATE * seconds - Session:transport_sample()
    if frame >= 0 and frame < frames then
      midiout[1] = { time = frame + 1, data = { status, 55, 127 } }
    end
  end
end
