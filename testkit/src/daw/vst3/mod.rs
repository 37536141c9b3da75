//! The DAW's VST3 side. Each call passes live objects, on the thread that the interface asks for.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the line above holds for all of them")]

mod objects;

use super::{BLOCK, Block, Calls, Change, Format, Instance, Player};
use objects::{Callbacks, Frame, Handler, Happenings, Queue, Stream};
use std::io::Cursor;
use std::mem::{ManuallyDrop, zeroed};
use std::path::Path;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;
use vst3::Steinberg::{Vst::*, *};
use vst3::{ComPtr, ComWrapper, Interface};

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
    pub fn new(library: &Path, instrument: bool, format: Format) -> Self {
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
            factory.getClassInfo(instrument.into(), &mut class);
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

struct Vst3Player {
    processor: ComPtr<IAudioProcessor>,
    mode: i32,
    ids: Vec<ParamID>,
    controllers: [ParamID; 128],
    silence_flags: u64,
}

impl Vst3Player {
    /// VST3 has a queue for each parameter and each controller, with no order between them.
    fn encode(&self, changes: &[Change]) -> Happenings {
        let mut all = Happenings::default();
        for &change in changes {
            let (frame, id, value) = match change {
                Change::Lane(frame, index, share) => (frame, self.ids[index], share),
                Change::Controller(frame, number, value) => {
                    (frame, self.controllers[usize::from(number)], f64::from(value) / 127.0)
                }
                Change::Key(frame, key) => {
                    all.notes.push(note_on(frame, key, -1, 0.0));
                    continue;
                }
                Change::Note(frame, key, id, cents) => {
                    all.notes.push(note_on(frame, key, id, cents));
                    continue;
                }
                Change::Bend(frame, id, by) => {
                    let kind = NoteExpressionTypeIDs_::kTuningTypeID as _;
                    let bend = NoteExpressionValueEvent {
                        typeId: kind,
                        noteId: id,
                        value: 0.5 + by / 240.0,
                    };
                    let kind = Event_::EventTypes_::kNoteExpressionValueEvent as u16;
                    all.notes.push(event(frame, kind, Event__type0 { noteExpressionValue: bend }));
                    continue;
                }
            };
            match all.queues.iter().find(|queue| queue.0 == id) {
                Some(queue) => queue.1.borrow_mut().push((frame as i32, value)),
                None => {
                    all.queues.push(ComWrapper::new(Queue(id, vec![(frame as i32, value)].into())))
                }
            }
        }
        all
    }
}

fn note_on(frame: usize, key: u8, id: i32, cents: f32) -> Event {
    let note = NoteOnEvent {
        channel: 0,
        pitch: key.into(),
        tuning: cents,
        velocity: 1.0,
        length: 0,
        noteId: id,
    };
    event(frame, Event_::EventTypes_::kNoteOnEvent as u16, Event__type0 { noteOn: note })
}

fn event(frame: usize, kind: u16, body: Event__type0) -> Event {
    Event { sampleOffset: frame as i32, r#type: kind, __field0: body, ..unsafe { zeroed() } }
}

impl Player for Vst3Player {
    fn process(&mut self, block: &mut Block, changes: &[Change]) {
        let happenings = ComWrapper::new(self.encode(changes));
        let mut channels = block.each_mut().map(|channel| channel.as_mut_ptr());
        let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers };
        let mut output = AudioBusBuffers { silenceFlags: 0b11, ..bus };
        let mut data = ProcessData {
            processMode: self.mode,
            numSamples: BLOCK as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &raw mut bus,
            outputs: &raw mut output,
            inputParameterChanges: happenings.as_com_ref().unwrap().as_ptr(),
            inputEvents: happenings.as_com_ref().unwrap().as_ptr(),
            ..unsafe { zeroed() }
        };
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        self.silence_flags = output.silenceFlags;
    }

    fn is_marked_silent(&self) -> bool {
        self.silence_flags != 0
    }

    fn tail(&mut self) -> Option<u32> {
        Some(unsafe { self.processor.getTailSamples() }).filter(|&frames| frames != kInfiniteTail)
    }
}

impl Drop for Vst3Player {
    fn drop(&mut self) {
        unsafe { self.processor.setProcessing(0) };
    }
}
