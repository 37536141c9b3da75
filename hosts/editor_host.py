"""Opens each of two instances' editors twice in DawDreamer, while both play."""

import ctypes
import threading

import dawdreamer
from listening import BUNDLE, RATE, assert_sine, sine

# DawDreamer may ask about its window's frame after that has gone, and Xlib would end the process.
ignore = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore)

engine = dawdreamer.RenderEngine(RATE, 256)
effects = [engine.make_plugin_processor(name, BUNDLE) for name in ("first", "second")]
source = engine.make_playback_processor("source", sine(200, 1)[None].repeat(2, axis=0))
engine.load_graph([(source, []), (effects[0], ["source"]), (effects[1], ["first"])])
finished, renders = threading.Event(), []


def play():
    while not finished.wait(0.2):
        renders.append(engine.render(1))


player = threading.Thread(target=play)
player.start()
for effect in effects * 2:
    effect.open_editor()
    print(effect.get_parameter_text(0), flush=True)
finished.set()
player.join()
engine.render(1)
assert len(renders) > 4, "the audio did not run while the editors were open"
assert_sine(engine.get_audio()[0], 0.2, 0.9, 400)
