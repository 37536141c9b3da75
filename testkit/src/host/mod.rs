//! Plays whole sounds and scripts through the CLAP host, with parameters by name. It panics on any failure, as a
//! test should.

mod action;

pub use crate::daw::clap::Parameter;
pub use action::{Action, Expression, set};

use crate::RATE;
use crate::daw::clap::{Clap, ClapPlayer};
use crate::daw::{Instance, Player, Plugin};
use clack_host::prelude::*;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

/// The largest block that is ever played.
pub const LARGEST_BLOCK: usize = 4096;

/// How a plugin is run.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// Which of the bundle's plugins.
    pub plugin: Plugin,
    /// 1 or 2.
    pub channels: usize,
    /// Frames a second.
    pub rate: f64,
    /// Whether it is told that this is a bounce.
    pub offline: bool,
}

impl Setup {
    /// The effect, in mono.
    pub const EFFECT: Self =
        Self { plugin: Plugin::Effect, channels: 1, rate: RATE, offline: false };
    /// The instrument, in mono.
    pub const SAMPLER: Self = Self { plugin: Plugin::Sampler, ..Self::EFFECT };
}

/// One running plugin.
pub struct Host {
    player: Option<ClapPlayer>,
    clap: Clap,
    setup: Setup,
    /// The plugin's id.
    pub id: String,
    /// Its parameters, in order.
    pub parameters: Vec<Parameter>,
    /// How often it has asked to be restarted, and has been.
    pub restarts: usize,
    /// How often it has told of a new latency while it was being activated.
    pub latency_changes: usize,
    /// How long the plugin took over each block that was last played, for benchmarks.
    pub block_times: Vec<Duration>,
}

impl Host {
    /// Loads a bundle, and starts one of its plugins.
    pub fn load(bundle: &Path, setup: Setup) -> Self {
        let clap = Clap::new(bundle, setup.plugin);
        let (id, parameters) = (clap.id.clone(), clap.parameters.clone());
        let (player, restarts, latency_changes, block_times) = Default::default();
        let mut host =
            Self { player, clap, setup, id, parameters, restarts, latency_changes, block_times };
        host.restart(setup);
        host
    }

    /// Deactivates the plugin, and activates it as `setup` says.
    pub fn restart(&mut self, setup: Setup) {
        self.stop();
        self.setup = setup;
        self.clap.select_channels(setup.channels);
        self.player = Some(self.clap.start(setup.rate, setup.offline, LARGEST_BLOCK));
        self.latency_changes = self.clap.calls().latency_changes.load(SeqCst);
    }

    /// What a host does at each start of its transport.
    pub fn reset(&mut self) {
        self.player.as_mut().expect("it is active").reset();
    }

    /// The latency that it reports, in frames.
    pub fn latency(&mut self) -> usize {
        self.clap.latency()
    }

    /// Its state.
    pub fn save(&mut self) -> Vec<u8> {
        self.clap.save()
    }

    /// Returns whether it took the state.
    pub fn restore(&mut self, state: &[u8]) -> bool {
        self.clap.load(state)
    }

    /// The index of the parameter of a name.
    pub fn index(&self, name: &str) -> usize {
        self.clap.index(name)
    }

    /// The value that it reads from typed text.
    pub fn read(&mut self, index: usize, text: &str) -> Option<f64> {
        self.clap.read(index, text)
    }

    /// The text that it shows for a value, or for the present one.
    pub fn show(&mut self, index: usize, value: Option<f64>) -> String {
        self.clap.show(index, value)
    }

    /// Plays `input` in blocks whose sizes `block` gives, with actions at frames in order.
    /// The output is as the plugin gives it, latency included.
    pub fn play(
        &mut self,
        input: &[Vec<f32>],
        script: &[(usize, Action)],
        mut block: impl FnMut() -> usize,
    ) -> Vec<Vec<f32>> {
        let (frames, mut input) = (input[0].len(), input.to_vec());
        // A plugin must not count on a cleared buffer.
        let mut output = vec![vec![9.0; frames]; self.setup.channels];
        let mut ports = [(); 2].map(|()| AudioPorts::with_capacity(2, 1));
        let (mut script, mut events, mut done) = (script.iter().peekable(), EventBuffer::new(), 0);
        self.block_times.clear();
        while done < frames {
            let end = frames.min(done + block().min(LARGEST_BLOCK));
            events.clear();
            while let Some((frame, action)) = script.next_if(|(frame, _)| *frame < end) {
                action.encode(frame - done, &mut self.clap, &mut events);
            }
            let [in_ports, out_ports] = &mut ports;
            let channels =
                input.iter_mut().map(|channel| InputChannel::variable(&mut channel[done..end]));
            let port = AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(channels),
            };
            let inputs =
                in_ports.with_input_buffers((self.setup.plugin != Plugin::Sampler).then_some(port));
            let channels = AudioPortBufferType::f32_output_only(
                output.iter_mut().map(|channel| &mut channel[done..end]),
            );
            let mut outputs =
                out_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
            let processor = &mut self.player.as_mut().expect("it is active").processor;
            let began = Instant::now();
            let status = processor.process(
                &inputs,
                &mut outputs,
                &events.as_input(),
                &mut OutputEvents::void(),
                None,
                None,
            );
            self.block_times.push(began.elapsed());
            assert!(
                status.expect("it processes") == ProcessStatus::Continue || end == done,
                "it must not be put to sleep"
            );
            done = end;

            self.clap.idle();
            if self.clap.calls().latency.swap(0, SeqCst) > 0 {
                self.restarts += 1;
                self.restart(self.setup);
            }
        }
        output
    }

    fn stop(&mut self) {
        self.player.take().into_iter().for_each(|player| self.clap.deactivate(Box::new(player)));
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}
