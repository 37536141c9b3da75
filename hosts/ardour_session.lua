-- Builds a session in the folder arg[1], saves it, opens it again, and records what it plays.

local RATE, PITCH = 48000, 0
local folder = arg[1]

local function start_engine()
  local backend = AudioEngine:set_backend("None (Dummy)", "", "")
  backend:set_buffer_size(1024)
end

local function add_track(session, name, channels)
  local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  return session:new_audio_track(channels, channels, nil, 1, name, last, mode, false):front()
end

start_engine()
local session = assert(create_session(folder, "test", RATE))
for name, channels in pairs { mono = 1, stereo = 2 } do
  local track, recorder = add_track(session, name, channels), add_track(session, "heard-" .. name, channels)
  local player = ARDOUR.LuaAPI.new_luaproc(session, "Untangle test player")
  local effect = ARDOUR.LuaAPI.new_plugin(session, "Untangle", ARDOUR.PluginType.VST3, "")
  track:set_strict_io(false)
  assert(track:add_processor_by_index(effect, 0, nil, true) == 0)
  assert(track:add_processor_by_index(player, 0, nil, true) == 0)

  -- Pitch is 0 st for a second, and then 12.
  local lane, points = ARDOUR.LuaAPI.plugin_automation(effect, PITCH)
  for _, point in ipairs { { 0, 0 }, { 1, 0 }, { 1.1, 12 }, { 9, 12 } } do
    points:add(Temporal.timepos_t(math.floor(point[1] * RATE)), point[2], false, true)
  end
  effect:to_automatable():automation_control(Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, PITCH), false)
    :set_automation_state(ARDOUR.AutoState.Play)

  track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
  for channel = 0, channels - 1 do
    recorder:input():audio(channel):connect(track:output():audio(channel):name())
  end
end
assert(session:save_state("", false, false, false, false, false) == 0)
close_session()
session = nil
collectgarbage()

start_engine()
session = assert(load_session(folder, "test"))
for _, name in ipairs { "heard-mono", "heard-stereo" } do
  session:route_by_name(name):rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
end
sleep(0.5)
session:maybe_enable_record(false)
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while session:transport_sample() < 5.5 * RATE do sleep(0.1) end
session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)
session:save_state("", false, false, false, false, false)
close_session()
