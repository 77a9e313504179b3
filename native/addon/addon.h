#pragma once

#include <napi.h>

#include <exception>
#include <memory>

#include "../kernels/threads.h"
#include "arguments.h"

namespace tdcc::addon {

// How this JavaScript thread's passes run at present.
const Run& currentRun(Napi::Env env);

void exportRuntime(Napi::Object exports);
void exportAlgebra(Napi::Object exports);
void exportGarch(Napi::Object exports);
void exportLikelihoods(Napi::Object exports);
void exportEnsemble(Napi::Object exports);
void exportFactor(Napi::Object exports);

// Exports a function, and turns whatever a kernel throws into a JavaScript error.
inline void exportFunction(Napi::Object exports, const char* name,
                           Napi::Value (*function)(const Napi::CallbackInfo&)) {
  const auto guarded = [function](const Napi::CallbackInfo& info) {
    try {
      return function(info);
    } catch (const Napi::Error&) {
      throw;
    } catch (const std::exception& failure) {
      const Napi::Error error = Napi::Error::New(info.Env(), failure.what());
      if (dynamic_cast<const Aborted*>(&failure) != nullptr) error.Set("code", "ABORTED");
      if (dynamic_cast<const std::bad_alloc*>(&failure) != nullptr) error.Set("code", "OUT_OF_MEMORY");
      throw Napi::Error(error);
    }
  };
  exports.Set(name, Napi::Function::New(exports.Env(), guarded, name));
}

// Data handed over once. JavaScript releases it as soon as a fit ends, since the garbage collector cannot
// see how large it is; the finalizer is for a worker that is terminated first.
template <class Sample>
class Handle {
 public:
  static Napi::Value wrap(Napi::Env env, std::unique_ptr<Sample> sample) {
    Napi::Object object = Napi::Object::New(env);
    object.TypeTag(tag());
    const napi_finalize finalize = [](napi_env, void* data, void*) { delete static_cast<Sample*>(data); };
    if (napi_wrap(env, object, sample.get(), finalize, nullptr, nullptr) != napi_ok) {
      throw Napi::Error::New(env);
    }
    static_cast<void>(sample.release());  // NOLINT(bugprone-unused-return-value): the object owns it now.
    return object;
  }

  static const Sample& unwrap(const Napi::Value& value) { return *take(value, napi_unwrap); }

  static Napi::Value release(const Napi::CallbackInfo& info) {
    delete take(info[0], napi_remove_wrap);
    return info.Env().Undefined();
  }

 private:
  static Sample* take(const Napi::Value& value, napi_status (*access)(napi_env, napi_value, void**)) {
    void* data = nullptr;
    if (!value.IsObject() || !value.As<Napi::Object>().CheckTypeTag(tag()) ||
        access(value.Env(), value, &data) != napi_ok) {
      refuse(value.Env(), "sample", "a sample of this kind that has not been released");
    }
    return static_cast<Sample*>(data);
  }

  // The address of this static differs for each kind of sample.
  static const napi_type_tag* tag() {
    static const napi_type_tag kTag{0x74656e736f722d64, reinterpret_cast<uintptr_t>(&kTag)};
    return &kTag;
  }
};

}  // namespace tdcc::addon
