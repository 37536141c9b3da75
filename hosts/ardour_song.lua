-- Builds a song in the folder arg[1], in the metre arg[2]/arg[3], and records two tracks from the second arg[4]. One has a square
-- LFO on Pitch, a bar long. The other has a harmony that follows the chords of a third track, on Untangle Multi's sidechain.

local RATE, NO_GROUP = 48000, PBD.GroupControlDisposition.NoGroup

AudioEngine:set_backend("None (Dummy)", "", ""):set_buffer_size(1024)
local session = assert(create_session(arg[1], "test", RATE))
local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal

local map = Temporal.TempoMap.write_copy()
map:set_meter(Temporal.Meter(tonumber(arg[2]), tonumber(arg[3])), Temporal.timepos_t(0))
Temporal.TempoMap.update(map)

-- The plugins must not see the start of the song, as in a project that was saved elsewhere.
local start = math.floor(arg[4] * RATE)
session:request_locate(start, false, ARDOUR.LocateTransportDisposition.MustStop, ARDOUR.TransportRequestSource.TRS_UI)
sleep(0.5)

local function add_track(name, source)
  local track = session:new_audio_track(2, 2, nil, 1, name, last, mode, false):front()
  if source then
    assert(track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(session, source), 0, nil, true) == 0)
    track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, NO_GROUP)
  end
  return track
end

local function add_effect(name, plugin_name, settings)
  local track, recorder = add_track(name, "Untangle test player"), add_track("heard-" .. name)
  local effect = ARDOUR.LuaAPI.new_plugin(session, plugin_name, ARDOUR.PluginType.VST3, "")
  track:set_strict_io(true)
  assert(track:add_processor_by_index(effect, 1, nil, true) == 0)
  local plugin = effect:to_insert():plugin(0)
  for number = 0, plugin:parameter_count() - 1 do
    local value = settings[plugin:parameter_label(number)]
    if value then assert(ARDOUR.LuaAPI.set_processor_param(effect, number, value)) end
  end
  for side = 0, 1 do
    recorder:input():audio(side):connect(track:output():audio(side):name())
  end
  recorder:rec_enable_control():set_value(1, NO_GROUP)
  return track, effect
end

add_effect("bars", "Untangle", {
  ["MIDI Mode"] = 0, ["LFO Target"] = 1, ["LFO Shape"] = 4, ["LFO Depth"] = 25, ["LFO Sync"] = 3,
})
local track, effect = add_effect("harmony", "Untangle Multi", {
  ["MIDI Mode"] = 0, ["Scale"] = 1, ["Lead Level"] = 0, ["Harmony 1 Level"] = 100, ["Chords From"] = 2,
})
local chords = add_track("chords", "Untangle test chords")
if not effect:to_insert():has_sidechain() then assert(track:add_sidechain(effect)) end
effect:to_insert():sidechain_input():audio(0):connect(chords:output():audio(0):name())

sleep(0.5)
session:maybe_enable_record(false)
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while session:transport_sample() < start + 8 * RATE do sleep(0.1) end
session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)
session:save_state("", false, false, false, false, false)
close_session()
