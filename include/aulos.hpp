// Aulos for C++20: devices after the P1386 standard audio proposal, and classes that own streams,
// decoders and mixers. docs/cpp.md is the guide.
//
// A call that fails throws std::runtime_error. An exception that leaves a callback never reaches
// Aulos: the callback is not called again, and its owner throws the exception later.
#ifndef AULOS_HPP
#define AULOS_HPP

#include "aulos/buffer.hpp"
#include "aulos/decoder.hpp"
#include "aulos/device.hpp"
#include "aulos/device_list.hpp"
#include "aulos/mixer.hpp"
#include "aulos/stream.hpp"

#endif
