// The part of the system's OpenJPEG that decoding needs. It is found at run time, so the build needs none of its files.
// These declarations follow the binary interface of libopenjp2.so.7.
#ifndef LANDSIFT_JPEG2000_LIBRARY_H
#define LANDSIFT_JPEG2000_LIBRARY_H

#include <stddef.h>
#include <stdint.h>

typedef struct Codec Codec;
typedef struct Stream Stream;

typedef struct {
  uint32_t step_x, step_y, width, height, left, top, bits, unused_bits, is_signed, decoded_resolution, level;
  int32_t *samples;
  uint16_t is_alpha;
} Component;

/** Only its start: the library makes and frees it. */
typedef struct {
  uint32_t left, top, right, bottom, component_count;
  int colour_space;
  Component *components;
} Image;

/** The library fills in the rest, which takes about half of this room. */
typedef struct {
  uint32_t level;
  uint32_t rest[4095];
} Parameters;

enum { BARE_CODESTREAM = 0 };

typedef void Handler(const char *message, void *data);

// clang-format off
#define FOR_EACH_FUNCTION(apply) \
  apply(const char *, version, void) \
  apply(Codec *, create_decompress, int format) \
  apply(void, destroy_codec, Codec *) \
  apply(int, set_warning_handler, Codec *, Handler *, void *data) \
  apply(int, set_error_handler, Codec *, Handler *, void *data) \
  apply(void, set_default_decoder_parameters, Parameters *) \
  apply(int, setup_decoder, Codec *, Parameters *) \
  apply(int, decoder_set_strict_mode, Codec *, int is_strict) \
  apply(int, codec_set_threads, Codec *, int count) \
  apply(Stream *, stream_create, size_t buffer_bytes, int is_input) \
  apply(void, stream_destroy, Stream *) \
  apply(void, stream_set_user_data, Stream *, void *data, void (*release)(void *data)) \
  apply(void, stream_set_user_data_length, Stream *, uint64_t byte_count) \
  apply(void, stream_set_read_function, Stream *, size_t (*read)(void *target, size_t byte_count, void *data)) \
  apply(void, stream_set_skip_function, Stream *, int64_t (*skip)(int64_t byte_count, void *data)) \
  apply(void, stream_set_seek_function, Stream *, int (*seek)(int64_t byte_offset, void *data)) \
  apply(int, read_header, Stream *, Codec *, Image **) \
  apply(int, decode, Codec *, Stream *, Image *) \
  apply(void, image_destroy, Image *)
// clang-format on

#define AS_MEMBER(Result, name, ...) Result (*name)(__VA_ARGS__);
typedef struct {
  FOR_EACH_FUNCTION(AS_MEMBER)
} Library;

#endif
