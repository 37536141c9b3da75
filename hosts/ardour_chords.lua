ardour { ["type"] = "dsp", name = "Untangle test chords", description = "Plays A major from 1 s, and D minor from 3 s to 5 s." }

local RATE, CHORDS = 48000, { { 57, 61, 64 }, { 50, 57, 65 } }

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1 } }
end

function dsp_run(_, outs, frames)
  local first = Session:transport_rolling() and Session:transport_sample() or 0
  local samples = outs[1]:array()
  for frame = 1, frames do
    local second, sum = (first + frame) / RATE, 0
    for _, key in ipairs(CHORDS[math.floor((second + 1) / 2)] or {}) do
      for harmonic = 1, 4 do
        sum = sum + math.sin(2 * math.pi * harmonic * 440 * 2 ^ ((key - 69) / 12) * second) / harmonic
      end
    end
    samples[frame] = 0.1 * sum * math.exp(-((second + 1) % 2))
  end
end
