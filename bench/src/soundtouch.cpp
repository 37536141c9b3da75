#include <soundtouch/SoundTouch.h>

using soundtouch::SoundTouch;

extern "C" {

SoundTouch *soundtouch_new(unsigned rate, unsigned channels, double semitones) {
    auto *shifter = new SoundTouch;
    shifter->setSampleRate(rate);
    shifter->setChannels(channels);
    shifter->setPitchSemiTones(semitones);
    return shifter;
}

void soundtouch_process(SoundTouch *shifter, float *interleaved, unsigned frames) {
    shifter->putSamples(interleaved, frames);
    shifter->receiveSamples(interleaved, frames);
}

int soundtouch_latency(SoundTouch *shifter) { return shifter->getSetting(SETTING_INITIAL_LATENCY); }

void soundtouch_delete(SoundTouch *shifter) { delete shifter; }
}
