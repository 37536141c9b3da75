-- Builds a session in the folder arg[1] with Untangle Multi on a mono track, and records each of its
-- outputs and its MIDI. A second track has Untangle with the same settings, to compare them with.

local RATE, NO_GROUP = 48000, PBD.GroupControlDisposition.NoGroup
local SETTINGS = {
  ["Scale"] = 1, ["Mix"] = 80, ["Harmony 1 Level"] = 80, ["Harmony 2 Level"] = 70, ["Harmony 3 Level"] = 60,
  ["Separate Outputs"] = 1, ["MIDI Out"] = 1,
}

AudioEngine:set_backend("None (Dummy)", "", ""):set_buffer_size(1024)
local session = assert(create_session(arg[1], "test", RATE))
local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal

local function add_track(name, channels)
  return session:new_audio_track(channels, channels, nil, 1, name, last, mode, false):front()
end

local function add_effect(name, channels)
  local track = add_track(name, channels)
  local effect = ARDOUR.LuaAPI.new_plugin(session, name, ARDOUR.PluginType.VST3, "")
  track:set_strict_io(false)
  assert(track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(session, "Untangle test singer"), 0, nil, true) == 0)
  assert(track:add_processor_by_index(effect, 1, nil, true) == 0)
  track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, NO_GROUP)
  if channels == 1 then
    -- Ardour does not ask for a mono input, and leaves the right one unconnected.
    local pins = effect:to_insert():input_map(0)
    pins:set(ARDOUR.DataType("audio"), 1, 0)
    effect:to_insert():set_input_map(0, pins)
  end
  local plugin = effect:to_insert():plugin(0)
  for number = 0, plugin:parameter_count() - 1 do
    local value = SETTINGS[plugin:parameter_label(number)]
    if value then assert(ARDOUR.LuaAPI.set_processor_param(effect, number, value)) end
  end
  return track
end

local recorders = {}
local function record(name, track, first)
  local recorder = add_track("heard-" .. name, 2)
  for side = 0, 1 do
    recorder:input():audio(side):connect(track:output():audio(first + side):name())
  end
  table.insert(recorders, recorder)
end

local multi = add_effect("Untangle Multi", 1)
multi:panner_shell():set_bypassed(true)
for bus, name in ipairs { "main", "lead", "first", "second", "third" } do
  record(name, multi, 2 * bus - 2)
end
record("mix", add_effect("Untangle", 2), 0)

local one = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
local notes = session:new_midi_track(one, one, true, ARDOUR.PluginInfo(), nil, nil, 1, "notes", last, mode, false):front()
notes:input():midi(0):connect(multi:output():midi(0):name())
table.insert(recorders, notes)

for _, recorder in ipairs(recorders) do
  recorder:rec_enable_control():set_value(1, NO_GROUP)
end
sleep(0.5)
session:maybe_enable_record(false)
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while session:transport_sample() < 4 * RATE do sleep(0.1) end
session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)
session:save_state("", false, false, false, false, false)
close_session()
