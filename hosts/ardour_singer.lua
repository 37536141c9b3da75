ardour { ["type"] = "dsp", name = "Untangle test singer", description = "Sings C4 from 1 s, and E4 from 2 s to 3 s." }

local RATE, KEYS = 48000, { 60, 64 }

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = -1 } }
end

function dsp_run(_, outs, frames)
  local first = Session:transport_rolling() and Session:transport_sample() or 0
  for _, out in ipairs(outs) do
    local samples = out:array()
    for frame = 1, frames do
      local second = (first + frame) / RATE
      local key = KEYS[math.floor(second)]
      samples[frame] = key and 0.3 * math.sin(2 * math.pi * 440 * 2 ^ ((key - 69) / 12) * second) or 0
    end
  end
end
