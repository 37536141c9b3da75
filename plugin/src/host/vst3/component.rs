//! One VST3 plugin instance, which wraps the framework's.
//!
//! The framework has a worker thread that all instances share, and it aborts the host if a task is
//! queued there while an instance is being removed or its editor is opening. This wrapper never
//! gives it a task: automation, notes, state loading, the latency and the editor all bypass the
//! framework.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the module's contract")]

use super::buses::{Arrangement, array};
use super::host::{RunLoopLink, Vst3Detour, Vst3Host};
use super::lanes::{Lanes, ParameterIds, Target, controller_at_rest};
use super::sent_notes::SentNotes;
use super::view::View;
use super::{buses, note_events};
use crate::contain::contain;
use crate::editor::window::Window;
use crate::host::buses::{Buses, LEAST_FRAMES};
use crate::host::plugin::Untangle;
use crate::host::state;
use crate::host::transport::Distrust;
use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::{Linux::IRunLoop, Vst::*, *};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use parking_lot::Mutex;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Latency, Scale, Setting};

pub struct Component<const INSTRUMENT: bool, const MULTI: bool> {
    framework: Wrapper<Untangle<INSTRUMENT, MULTI>>,
    host: Arc<Vst3Host>,
    window: Option<Arc<Window>>,
    /// Only the audio thread takes this lock, and it never waits for it.
    lanes: Mutex<Lanes>,
    buses: Arc<Buses>,
    distrust: Distrust,
    arrangement: Arrangement,
    sent_notes: ComWrapper<SentNotes>,
    rate: AtomicF64,
    is_active: AtomicBool,
    /// Whether it has been sent a block since it was last activated.
    has_played: AtomicBool,
    /// The framework panics on a block that comes before the first activation.
    was_activated: AtomicBool,
    factory_loop: Option<ComPtr<IRunLoop>>,
    run_loop: Mutex<Option<RunLoopLink>>,
}

impl<const INSTRUMENT: bool, const MULTI: bool> Class for Component<INSTRUMENT, MULTI> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IUnitInfo,
        IProcessContextRequirements,
    );
}

impl<const INSTRUMENT: bool, const MULTI: bool> Component<INSTRUMENT, MULTI> {
    pub fn new(
        mut plugin: Untangle<INSTRUMENT, MULTI>,
        factory_loop: Option<ComPtr<IRunLoop>>,
    ) -> Self {
        let (host, buses) =
            (Vst3Host::new(plugin.session.clone(), plugin.outbox.clone()), plugin.buses.clone());
        buses.set_all_active(false);
        let (lanes, events) = Lanes::new();
        plugin.detour = Some(Box::new(Vst3Detour { host: host.clone(), events }));
        let window = plugin.window.take().map(Arc::new);
        let distrust = plugin.conductor.distrust.clone();
        let framework = plugin.hand_to(Wrapper::new);

        let id = |index: usize| unsafe {
            let mut info = std::mem::zeroed::<ParameterInfo>();
            framework.getParameterInfo(index as i32, &mut info);
            info.id
        };
        let settings: Vec<_> = (0..).map(id).zip(host.session.params.product.settings()).collect();
        host.ids.get_or_init(|| ParameterIds { first_controller: id(settings.len()), settings });
        let (rate, is_active, has_played, was_activated, run_loop) = Default::default();
        Self {
            framework,
            host,
            window,
            lanes: lanes.into(),
            buses,
            distrust,
            arrangement: Arrangement::default(),
            sent_notes: ComWrapper::new(SentNotes::default()),
            rate,
            is_active,
            has_played,
            was_activated,
            factory_loop,
            run_loop,
        }
    }

    fn target(&self, id: ParamID) -> Option<Target> {
        self.host.ids.get()?.target(id)
    }

    /// Delivers pending notifications if this is the UI thread. Some hosts process audio on that
    /// thread and run no event loop there, so the end of a block is the only chance. No lock is
    /// held by then, so the host may restart the plugin from within the call.
    fn deliver_if_on_ui_thread(&self) {
        match self.host.outbox.has_news() {
            true if self.host.is_on_ui_thread() => self.host.deliver(),
            has_news => self.host.is_calling.store(has_news, SeqCst),
        }
    }

    unsafe fn read_lanes(&self, data: &ProcessData, lanes: &mut Lanes) -> Option<()> {
        let changes = unsafe { ComRef::from_raw(data.inputParameterChanges) }?;
        for index in 0..unsafe { changes.getParameterCount() } {
            let Some(queue) = (unsafe { ComRef::from_raw(changes.getParameterData(index)) }) else {
                continue;
            };
            let point = |index| {
                let (mut frame, mut value) = (0, 0.0);
                let found = unsafe { queue.getPoint(index, &mut frame, &mut value) } == kResultOk;
                found.then(|| (within_block(frame, data), value as f32))
            };
            if let Some(target) = self.target(unsafe { queue.getParameterId() }) {
                let points = (0..unsafe { queue.getPointCount() }).filter_map(point);
                lanes.add(target, points, &self.host.session.params);
            }
        }
        Some(())
    }
}

fn within_block(frame: i32, data: &ProcessData) -> usize {
    frame.min(data.numSamples - 1).max(0) as usize
}

unsafe fn read_notes(data: &ProcessData, lanes: &mut Lanes) {
    let Some(events) = (unsafe { ComRef::from_raw(data.inputEvents) }) else { return };
    for index in 0..unsafe { events.getEventCount() } {
        let mut event = unsafe { std::mem::zeroed::<Event>() };
        if unsafe { events.getEvent(index, &mut event) } == kResultOk {
            let frame = within_block(event.sampleOffset, data);
            note_events::translate(&event, |event| lanes.add_note(frame, event));
        }
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> Drop for Component<INSTRUMENT, MULTI> {
    /// An editor may outlive its instance, and must then find no host to call.
    fn drop(&mut self) {
        self.host.outbox.disconnect();
        *self.host.handler.lock() = None;
    }
}

/// Implements methods by forwarding them to the framework's instance.
macro_rules! forward {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            unsafe { $interface::$method(&self.framework, $($name),*) }
        }
    )+};
}

impl<const INSTRUMENT: bool, const MULTI: bool> IPluginBaseTrait for Component<INSTRUMENT, MULTI> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        let context = unsafe { ComRef::from_raw(context) };
        if let Some(application) = context.and_then(|context| context.cast::<IHostApplication>()) {
            let mut name: String128 = [0; _];
            unsafe { application.getName(&mut name) };
            self.distrust.meet_host(&String::from_utf16_lossy(&name));
        }
        let offered = context.and_then(|context| context.cast());
        let run_loop = offered.or_else(|| self.factory_loop.clone());
        *self.run_loop.lock() =
            run_loop.and_then(|run_loop| RunLoopLink::start(&self.host, run_loop));
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        *self.host.handler.lock() = None;
        *self.run_loop.lock() = None;
        kResultOk
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IComponentTrait for Component<INSTRUMENT, MULTI> {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(kind: MediaType, way: BusDirection) -> i32;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }

    /// A stem or the sidechain is off until the user routes it, so that a host does not fill its mixer with silent ones.
    unsafe fn getBusInfo(
        &self,
        kind: MediaType,
        way: BusDirection,
        bus: i32,
        info: *mut BusInfo,
    ) -> tresult {
        let Some(info) = unsafe { info.as_mut() }.filter(|_| bus >= 0) else {
            return kInvalidArgument;
        };
        let result = unsafe { self.framework.getBusInfo(kind, way, bus, info) };
        if result == kResultOk && info.busType == BusTypes_::kAux as BusType {
            info.flags = 0;
        }
        if kind == MediaTypes_::kAudio as MediaType && self.arrangement.is_mono(way, bus) {
            info.channelCount = 1;
        }
        result
    }

    unsafe fn activateBus(
        &self,
        kind: MediaType,
        way: BusDirection,
        bus: i32,
        on: TBool,
    ) -> tresult {
        if kind == MediaTypes_::kAudio as MediaType {
            let is_input = way == BusDirections_::kInput as BusDirection;
            self.buses.set_active(is_input, bus as usize, on != 0);
        }
        unsafe { self.framework.activateBus(kind, way, bus, on) }
    }

    /// It never calls the host, which may be holding a lock that a restart would need.
    unsafe fn setActive(&self, on: TBool) -> tresult {
        self.has_played.store(false, SeqCst);
        let result = contain(|| unsafe { self.framework.setActive(on) }).unwrap_or(kInternalError);
        let is_active = on != 0 && result == kResultOk;
        self.is_active.store(is_active, SeqCst);
        self.was_activated.fetch_or(is_active, SeqCst);
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let read = |buffer: &mut [u8]| {
            let mut count = 0;
            // Some hosts report a failure along with the last bytes, so only the count is trusted.
            unsafe { stream.read(buffer.as_mut_ptr().cast(), buffer.len() as i32, &mut count) };
            usize::try_from(count).unwrap_or(0).min(buffer.len())
        };
        if state::load(&self.host.session, read) { kResultOk } else { kResultFalse }
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IEditControllerTrait
    for Component<INSTRUMENT, MULTI>
{
    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
    }

    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        let is_known = (0..unsafe { self.getParameterCount() }).contains(&index);
        let Some(info) = unsafe { info.as_mut() }.filter(|_| is_known) else {
            return kInvalidArgument;
        };
        let result = unsafe { self.framework.getParameterInfo(index, info) };
        match self.target(info.id) {
            Some(Target::Setting(setting)) if matches!(setting.spec().scale, Scale::Choice(_)) => {
                info.flags |= ParameterInfo_::ParameterFlags_::kIsList
            }
            Some(Target::Midi(_, number)) => {
                info.defaultNormalizedValue = controller_at_rest(number)
            }
            _ => {}
        }
        result
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        match self.target(id) {
            Some(Target::Midi(_, number)) => controller_at_rest(number),
            _ => unsafe { self.framework.getParamNormalized(id) },
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        match self.target(id).filter(|_| value.is_finite()) {
            Some(Target::Setting(setting)) => self.host.session.params.edit(setting, value as f32),
            Some(Target::Midi(..)) => {}
            None => return kInvalidArgument,
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        *self.host.handler.lock() = unsafe { ComRef::from_raw(handler) }.map(|it| it.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        let view = self.window.clone().and_then(|window| View::create(window, self.host.clone()));
        view.map_or(null_mut(), ComPtr::into_raw)
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IAudioProcessorTrait
    for Component<INSTRUMENT, MULTI>
{
    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: i32) -> tresult;
    }

    unsafe fn getBusArrangement(&self, way: BusDirection, bus: i32, speakers: *mut u64) -> tresult {
        let result = unsafe { self.framework.getBusArrangement(way, bus, speakers) };
        if result == kResultOk && self.arrangement.is_mono(way, bus) {
            unsafe { *speakers = SpeakerArr::kMono };
        }
        result
    }

    unsafe fn setBusArrangements(
        &self,
        ins: *mut u64,
        inputs: i32,
        outs: *mut u64,
        outputs: i32,
    ) -> tresult {
        if !MULTI {
            // The framework refuses a null array, even of no buses.
            let ins = if inputs == 0 { std::ptr::dangling_mut() } else { ins };
            return unsafe { self.framework.setBusArrangements(ins, inputs, outs, outputs) };
        }
        let is_as_asked = unsafe { self.arrangement.set(array(ins, inputs), array(outs, outputs)) };
        if is_as_asked { kResultOk } else { kResultFalse }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(&setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.rate.store(setup.sampleRate, SeqCst);
        let most = setup.maxSamplesPerBlock.max(LEAST_FRAMES as i32);
        unsafe {
            self.framework.setupProcessing(&mut ProcessSetup { maxSamplesPerBlock: most, ..setup })
        }
    }

    /// Hosts ask for the latency just before or just after they activate a plugin. Giving the right
    /// answer then saves them a restart to learn it.
    unsafe fn getLatencySamples(&self) -> u32 {
        let Vst3Host { outbox, session, .. } = &*self.host;
        if !self.is_active.load(SeqCst) && !INSTRUMENT {
            let choice = Latency::ALL.get(session.params.value(Setting::Latency) as usize);
            outbox.set_latency(choice.map_or(0, |it| it.frames(self.rate.load(SeqCst))) as u32);
        }
        if !self.has_played.load(SeqCst) {
            outbox.take_latency_change();
        }
        outbox.latency()
    }

    /// Reports an infinite tail, because a frozen sound never ends.
    unsafe fn getTailSamples(&self) -> u32 {
        kInfiniteTail
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.host.session.params.edits.host_has_stopped();
        unsafe { self.framework.setProcessing(on) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let (Some(&data), Some(mut lanes)) = (unsafe { data.as_ref() }, self.lanes.try_lock())
        else {
            return kInvalidArgument;
        };
        let is_offline = data.processMode == ProcessModes_::kOffline as i32;
        self.host.session.params.is_bounce.store(is_offline, SeqCst);
        let has_sound = self.was_activated.load(SeqCst)
            && data.numSamples > 0
            && (data.numOutputs > 0 || MULTI);
        self.has_played.fetch_or(has_sound, SeqCst);
        // Read notes first, so that automation cannot fill the buffer and crowd out a note-off.
        unsafe { read_notes(&data, &mut lanes) };
        unsafe { self.read_lanes(&data, &mut lanes) };
        lanes.send(has_sound);
        let sent = SentNotes::in_front_of(&self.sent_notes, data.outputEvents);
        let rest = ProcessData {
            inputParameterChanges: null_mut(),
            inputEvents: null_mut(),
            outputEvents: sent,
            ..data
        };
        let forward = |data: &mut ProcessData| unsafe { self.framework.process(data) };
        let play = || match has_sound {
            true => unsafe { buses::play(&self.buses, &rest, forward) }.unwrap_or(kInvalidArgument),
            false => kResultOk,
        };
        let result = contain(play).unwrap_or(kInternalError);
        // A host may skip a channel that is still marked as silent from an earlier use of the bus.
        for bus in (0..data.numOutputs.max(0) as usize).filter(|_| !data.outputs.is_null()) {
            unsafe { (*data.outputs.add(bus)).silenceFlags = 0 };
        }
        lanes.finish(&self.host.session.params);
        drop(lanes);
        self.deliver_if_on_ui_thread();
        result
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IMidiMappingTrait for Component<INSTRUMENT, MULTI> {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: i32, channel: i16, number: i16, id: *mut u32) -> tresult;
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> INoteExpressionControllerTrait
    for Component<INSTRUMENT, MULTI>
{
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        getNoteExpressionStringByValue(
            bus: i32, channel: i16, id: u32, value: f64, text: *mut String128) -> tresult;
        getNoteExpressionValueByString(
            bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64) -> tresult;
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: i32,
        channel: i16,
        index: i32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let result = unsafe { self.framework.getNoteExpressionInfo(bus, channel, index, info) };
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| result == kResultOk) {
            info.valueDesc.defaultValue = note_events::expression_at_rest(info.typeId);
        }
        result
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IUnitInfoTrait for Component<INSTRUMENT, MULTI> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: i32, index: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: i32, index: i32, key: Vst::CString, text: *mut String128) -> tresult;
        hasProgramPitchNames(list: i32, index: i32) -> tresult;
        getProgramPitchName(list: i32, index: i32, key: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(kind: i32, way: i32, bus: i32, channel: i32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: i32, index: i32, stream: *mut IBStream) -> tresult;
    }
}

impl<const INSTRUMENT: bool, const MULTI: bool> IProcessContextRequirementsTrait
    for Component<INSTRUMENT, MULTI>
{
    /// The LFO and Restart follow the song's beats and bars.
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        use IProcessContextRequirements_::Flags_::*;
        let position = kNeedProjectTimeMusic | kNeedBarPositionMusic | kNeedTransportState;
        (position | kNeedTempo | kNeedTimeSignature) as _
    }
}

#[test]
fn the_sampler_takes_a_mono_output_with_no_array_of_inputs() {
    let (sampler, mut speakers) = (Component::new(crate::Sampler::new(), None), SpeakerArr::kMono);
    assert_eq!(unsafe { sampler.setBusArrangements(null_mut(), 0, &mut speakers, 1) }, kResultOk);
}
