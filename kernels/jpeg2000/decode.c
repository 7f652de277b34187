// Decodes a codestream with the system's OpenJPEG. It names no fault: what it cannot decode cleanly goes to its twin.
#include "../native/planes.h"
#include "library.h"
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>

#ifdef __APPLE__
#define LIBRARY_NAME "/usr/local/lib/libopenjp2.7.dylib"
#else
#define LIBRARY_NAME "libopenjp2.so.7"
#endif

enum { STREAM_BUFFER_BYTES = 1 << 16, MOST_THREADS = 64 };

static Library opj;
static bool is_complete;

static void find_library(void) {
  void *handle = dlopen(LIBRARY_NAME, RTLD_NOW | RTLD_LOCAL);
  if (!handle) return;
  is_complete = true;
#define FIND(Result, name, ...)           \
  opj.name = dlsym(handle, "opj_" #name); \
  is_complete = is_complete && opj.name;
  FOR_EACH_FUNCTION(FIND)
}

static void load_library(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, find_library);
}

/** Writes the library's version as text, and gives its length. That is 0 if there is no library. */
KERNEL(openjpeg_version) {
  const size_t room = take_count(call);
  char *text = take_array(call, UINT8, room);
  if (has_fault(call)) return;
  load_library();
  const char *version = opj.version ? opj.version() : "";
  const size_t length = lesser(strlen(version), room);
  for (size_t i = 0; i < length; i++) text[i] = version[i];
  give_number(call, (double)length);
}

typedef struct {
  const uint8_t *bytes;
  size_t length, at;
} Input;

static size_t read_input(void *target, size_t byte_count, void *data) {
  Input *input = data;
  const size_t count = lesser(byte_count, input->length - input->at);
  if (count == 0) return SIZE_MAX;
  memcpy(target, input->bytes + input->at, count);
  input->at += count;
  return count;
}

static int seek_input(int64_t byte_offset, void *data) {
  Input *input = data;
  if (byte_offset < 0 || (size_t)byte_offset > input->length) return false;
  input->at = (size_t)byte_offset;
  return true;
}

static int64_t skip_input(int64_t byte_count, void *data) {
  const Input *input = data;
  return byte_count <= INT32_MAX && seek_input((int64_t)input->at + byte_count, data) ? byte_count : -1;
}

/** The library's own threads may call this. */
static void note_complaint(const char *message, void *has_complained) {
  (void)message;
  atomic_store((atomic_bool *)has_complained, true);
}

static void attach_input(Stream *stream, Input *input) {
  opj.stream_set_user_data(stream, input, NULL);
  opj.stream_set_user_data_length(stream, input->length);
  opj.stream_set_read_function(stream, read_input);
  opj.stream_set_skip_function(stream, skip_input);
  opj.stream_set_seek_function(stream, seek_input);
}

static bool set_up(Codec *codec, size_t level, size_t thread_count, atomic_bool *has_complained) {
  Parameters parameters;
  opj.set_default_decoder_parameters(&parameters);
  parameters.level = (uint32_t)level;
  opj.set_warning_handler(codec, note_complaint, has_complained);
  opj.set_error_handler(codec, note_complaint, has_complained);
  if (!opj.setup_decoder(codec, &parameters) || !opj.decoder_set_strict_mode(codec, true)) return false;
  // With 0 the caller does the work, as it does if threads cannot be had.
  opj.codec_set_threads(codec, thread_count > 1 ? (int)lesser(thread_count, MOST_THREADS) : 0);
  return true;
}

static bool has_shape(const Image *image, size_t width, size_t height, size_t component_count) {
  if (image->component_count != component_count) return false;
  for (size_t i = 0; i < component_count; i++) {
    const Component *component = &image->components[i];
    if (!component->samples || component->width != width || component->height != height) return false;
  }
  return true;
}

static void copy_samples(const int32_t *restrict samples, size_t count, Plane plane) {
#define COPY(Sample) \
  for (size_t i = 0; i < count; i++) ((Sample *)plane.values)[i] = (Sample)samples[i]
  FOR_TYPE(plane.type, COPY)
}

/** Gives 1 if it has filled the planes. It gives 0 after any warning, since the library may then have left data out. */
KERNEL(openjpeg_decode) {
  Input input = {.length = take_count(call)};
  input.bytes = take_array(call, UINT8, input.length);
  const size_t level = take_count(call);
  const size_t width = take_count(call);
  const size_t height = take_count(call);
  const size_t component_count = take_count(call);
  const Plane *planes = take_sparse_planes(call, component_count, width * height);
  const size_t thread_count = take_count(call);
  if (has_fault(call)) return;
  load_library();
  give_number(call, 0);
  if (!is_complete) return;

  atomic_bool has_complained = false;
  Codec *codec = opj.create_decompress(BARE_CODESTREAM);
  Stream *stream = opj.stream_create(STREAM_BUFFER_BYTES, true);
  Image *image = NULL;
  if (stream) attach_input(stream, &input);
  const bool is_ready = codec && stream && set_up(codec, level, thread_count, &has_complained);
  const bool has_header = is_ready && opj.read_header(stream, codec, &image) && !has_complained;
  const bool is_decoded = has_header && opj.decode(codec, stream, image) && !has_complained;
  if (is_decoded && has_shape(image, width, height, component_count)) {
    for (size_t i = 0; i < component_count; i++)
      if (planes[i].values) copy_samples(image->components[i].samples, width * height, planes[i]);
    give_number(call, 1);
  }
  if (image) opj.image_destroy(image);
  if (stream) opj.stream_destroy(stream);
  if (codec) opj.destroy_codec(codec);
}
