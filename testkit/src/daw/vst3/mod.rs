//! The DAW's VST3 side. Each call passes live objects, on the thread that the interface asks for.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the line above holds for all of them")]

mod objects;
mod player;

use super::{BLOCK, Calls, Format, Instance, Player, Plugin};
use objects::{Callbacks, Frame, Handler, Stream};
use player::Vst3Player;
use std::io::Cursor;
use std::mem::{ManuallyDrop, zeroed};
use std::path::Path;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;
use vst3::Steinberg::{Vst::*, *};
use vst3::{ComPtr, ComWrapper, Interface};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

pub struct Vst3 {
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    view: Option<ComPtr<IPlugView>>,
    frame: ComPtr<IPlugFrame>,
    callbacks: Rc<Callbacks>,
    calls: Arc<Calls>,
    /// The plugin's own parameters, without those that stand for MIDI controllers.
    ids: Vec<ParamID>,
}

impl Vst3 {
    pub fn new(library: &Path, plugin: Plugin, format: Format) -> Self {
        let (callbacks, calls) = (Rc::<Callbacks>::default(), Calls::new());
        let frame = |run_loop| match run_loop {
            true => ComWrapper::new(Frame::<true>(callbacks.clone(), calls.clone())).to_com_ptr(),
            false => ComWrapper::new(Frame::<false>(callbacks.clone(), calls.clone())).to_com_ptr(),
        };
        let context: ComPtr<IPlugFrame> = frame(format == Format::Vst3).unwrap();
        let frame = frame(format != Format::Vst3NoLoop).unwrap();
        unsafe {
            let library = ManuallyDrop::new(libloading::Library::new(library).expect("it loads"));
            let entry = library.get::<extern "system" fn() -> _>(b"GetPluginFactory").unwrap();
            let factory = ComPtr::<IPluginFactory>::from_raw(entry()).expect("it has plugins");
            let factory = factory.cast::<IPluginFactory3>().expect("it takes a context");
            factory.setHostContext(context.as_ptr().cast());
            let (mut class, mut object) = (zeroed::<PClassInfo>(), null_mut());
            factory.getClassInfo(plugin as i32, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).expect("it starts");
            assert_eq!(component.initialize(context.as_ptr().cast()), kResultOk);

            let controller = component.cast::<IEditController>().expect("it is its own controller");
            let handler = ComWrapper::new(Handler(calls.clone()));
            controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr());
            let own = |index| {
                let mut info = zeroed::<ParameterInfo>();
                controller.getParameterInfo(index, &mut info);
                (info.flags & ParameterInfo_::ParameterFlags_::kIsHidden == 0).then_some(info.id)
            };
            let ids = (0..controller.getParameterCount()).map_while(own).collect();
            Self { component, controller, view: None, frame, callbacks, calls, ids }
        }
    }

    fn bus(&self, way: BusDirection, index: i32) -> BusInfo {
        let mut info = unsafe { zeroed::<BusInfo>() };
        assert_eq!(unsafe { self.component.getBusInfo(AUDIO, way, index, &mut info) }, kResultOk);
        info
    }

    fn describe(&self, id: ParamID) -> ParameterInfo {
        let info = |index| unsafe {
            let mut info = zeroed::<ParameterInfo>();
            self.controller.getParameterInfo(index, &mut info);
            info
        };
        let count = unsafe { self.controller.getParameterCount() };
        (0..count).map(info).find(|info| info.id == id).expect("it has the parameter")
    }
}

impl Instance for Vst3 {
    fn activate(&mut self, rate: f64, offline: bool) -> Box<dyn Player> {
        let mode = if offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as _;
        let processor = self.component.cast::<IAudioProcessor>().unwrap();
        let mut setup = ProcessSetup {
            processMode: mode,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BLOCK as i32,
            sampleRate: rate,
        };
        unsafe {
            assert_eq!(processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            processor.setProcessing(1);
        }
        let mapping = self.component.cast::<IMidiMapping>().unwrap();
        let controllers = std::array::from_fn(|number| {
            let mut id = 0;
            unsafe { mapping.getMidiControllerAssignment(0, 0, number as i16, &mut id) };
            id
        });
        Box::new(Vst3Player {
            processor,
            mode,
            ids: self.ids.clone(),
            controllers,
            silence_flags: 0,
        })
    }

    fn deactivate(&mut self, player: Box<dyn Player>) {
        drop(player);
        assert_eq!(unsafe { self.component.setActive(0) }, kResultOk);
    }

    /// As a mono track does, it asks for mono everywhere, and then for what the plugin says it has.
    fn ask_for_mono_input(&mut self) -> usize {
        let processor = self.component.cast::<IAudioProcessor>().unwrap();
        let (mut input, mut outputs) =
            (SpeakerArr::kMono, vec![SpeakerArr::kMono; self.outputs().len()]);
        let count = outputs.len() as i32;
        unsafe {
            if processor.setBusArrangements(&mut input, 1, outputs.as_mut_ptr(), count) != kResultOk
            {
                assert_eq!(processor.getBusArrangement(INPUT, 0, &mut input), kResultOk);
                for (bus, speakers) in (0..).zip(&mut outputs) {
                    assert_eq!(processor.getBusArrangement(OUTPUT, bus, speakers), kResultOk);
                }
                assert_eq!(
                    processor.setBusArrangements(&mut input, 1, outputs.as_mut_ptr(), count),
                    kResultOk
                );
            }
        }
        self.bus(INPUT, 0).channelCount as usize
    }

    fn outputs(&mut self) -> Vec<(String, usize)> {
        let describe = |index| {
            let BusInfo { name, channelCount, .. } = self.bus(OUTPUT, index);
            (
                String::from_utf16_lossy(&name).trim_end_matches('\0').to_owned(),
                channelCount as usize,
            )
        };
        (0..unsafe { self.component.getBusCount(AUDIO, OUTPUT) }).map(describe).collect()
    }

    fn switch_output(&mut self, bus: usize, is_on: bool) {
        assert_eq!(
            unsafe { self.component.activateBus(AUDIO, OUTPUT, bus as i32, is_on.into()) },
            kResultOk
        );
    }

    fn switch_sidechain(&mut self, is_on: bool) {
        assert_eq!(unsafe { self.component.activateBus(AUDIO, INPUT, 1, is_on.into()) }, kResultOk);
    }

    fn sends_midi(&mut self) -> bool {
        unsafe { self.component.getBusCount(MediaTypes_::kEvent as MediaType, OUTPUT) > 0 }
    }

    fn parameters(&self) -> usize {
        self.ids.len()
    }

    fn idle(&mut self) {
        self.callbacks.run();
        super::window::pump_messages();
    }

    fn latency(&mut self) -> usize {
        unsafe { self.component.cast::<IAudioProcessor>().unwrap().getLatencySamples() as usize }
    }

    fn value(&mut self, index: usize) -> f64 {
        unsafe { self.controller.getParamNormalized(self.ids[index]) }
    }

    fn set(&mut self, index: usize, share: f64) {
        unsafe { self.controller.setParamNormalized(self.ids[index], share) };
    }

    fn save(&mut self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(Default::default()));
        let saved = unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) };
        assert_eq!(saved, kResultOk);
        stream.0.take().into_inner()
    }

    /// Off the UI thread, as hosts do that open a project in the background.
    fn load(&mut self, state: &[u8]) -> bool {
        let component = &self.component;
        let load = || {
            let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
            unsafe { component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
        };
        std::thread::scope(|scope| scope.spawn(load).join().unwrap())
    }

    fn is_list(&mut self, index: usize) -> bool {
        self.describe(self.ids[index]).flags & ParameterInfo_::ParameterFlags_::kIsList != 0
    }

    fn midi_defaults(&mut self) -> Option<[f64; 3]> {
        let [wheel, volume] = [ControllerNumbers_::kPitchBend as i16, 7].map(|number| unsafe {
            let mut id = 0;
            self.component
                .cast::<IMidiMapping>()
                .unwrap()
                .getMidiControllerAssignment(0, 0, number, &mut id);
            let default = self.describe(id).defaultNormalizedValue;
            assert_eq!(self.controller.getParamNormalized(id), default, "it starts elsewhere");
            default
        });
        let mut info = unsafe { zeroed::<NoteExpressionTypeInfo>() };
        unsafe {
            self.component
                .cast::<INoteExpressionController>()?
                .getNoteExpressionInfo(0, 0, 0, &mut info)
        };
        Some([wheel, volume, info.valueDesc.defaultValue])
    }

    fn open(&mut self, parent: usize, scale: Option<f64>) -> (u32, u32) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor));
            let view = self.view.insert(view.expect("it has an editor")).clone();
            view.setFrame(self.frame.as_ptr());
            if let Some((scale, view)) = scale.zip(view.cast::<IPlugViewContentScaleSupport>()) {
                assert_eq!(
                    view.setContentScaleFactor(scale as f32),
                    kResultOk,
                    "it takes the scale"
                );
            }
            let size = self.size();
            self.resize(size.0, size.1);
            assert_eq!(view.attached(parent as _, kind), kResultOk);
            size
        }
    }

    fn size(&mut self) -> (u32, u32) {
        let mut size = unsafe { zeroed::<ViewRect>() };
        assert_eq!(
            unsafe { self.view.as_ref().expect("there is a view").getSize(&mut size) },
            kResultOk
        );
        (size.right as u32, size.bottom as u32)
    }

    fn resize(&mut self, width: u32, height: u32) {
        let view = self.view.as_ref().expect("the editor is open");
        let mut size = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        unsafe {
            view.checkSizeConstraint(&mut size);
            assert_eq!(view.onSize(&mut size), kResultOk);
        }
    }

    fn close(&mut self) {
        let view = self.view.take().expect("the editor is open");
        unsafe {
            assert_eq!(view.removed(), kResultOk);
            view.setFrame(null_mut());
        }
    }

    fn calls(&self) -> Arc<Calls> {
        self.calls.clone()
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.view = None;
        unsafe { self.component.terminate() };
        assert!(std::thread::panicking() || self.callbacks.count() == 0, "it left a callback");
    }
}
