// Threads, aborts and the choice of instruction set, kept for each JavaScript thread, and locks on files.
#include <sys/file.h>

#include <cerrno>
#include <climits>

#include "../kernels/openblas.h"
#include "../kernels/simd/dispatch.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

constexpr size_t kMostThreads = 4096;

class Runtime {
 public:
  Runtime() { run.simd = supportedKernels().back(); }
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  // A worker that is terminated in a job gives its place in the budget back.
  ~Runtime() {
    if (inJob_) leaveBudget();
  }

  void beginJob(int threads, const Napi::Value& flagOwner, const int32_t* flag) {
    endJob();
    if (flag != nullptr) flagOwner_ = Napi::Persistent(flagOwner.As<Napi::Object>());
    run.abortFlag = reinterpret_cast<const std::atomic<int32_t>*>(flag);
    run.threads = threads;
    inJob_ = true;
    enterBudget();
  }

  void endJob() {
    if (!inJob_) return;
    leaveBudget();
    inJob_ = false;
    run.threads = 1;
    run.abortFlag = nullptr;
    flagOwner_.Reset();
  }

  Run run;

 private:
  bool inJob_ = false;
  Napi::ObjectReference flagOwner_;
};

Runtime& runtime(Napi::Env env) { return *env.GetInstanceData<Runtime>(); }

// (threads, cores, abortFlag or null)
Napi::Value beginJob(const Napi::CallbackInfo& info) {
  const auto threads = static_cast<int>(integer(info[0], "threads", 1, kMostThreads));
  const auto cores = static_cast<int>(integer(info[1], "cores", 1, kMostThreads));
  const int32_t* flag = nullptr;
  if (!info[2].IsNull()) {
    const Span<int32_t> span = integers(info[2], "abortFlag");
    napi_value buffer = nullptr;
    napi_get_typedarray_info(info.Env(), info[2], nullptr, nullptr, nullptr, &buffer, nullptr);
    // Shared memory cannot be detached while we hold it.
    if (span.size != 1 || Napi::Value(info.Env(), buffer).IsArrayBuffer()) {
      refuse(info.Env(), "abortFlag", "one integer in a SharedArrayBuffer");
    }
    flag = span.data;
  }
  setThreadBudget(cores);
  runtime(info.Env()).beginJob(threads, info[2], flag);
  return info.Env().Undefined();
}

Napi::Value endJob(const Napi::CallbackInfo& info) {
  runtime(info.Env()).endJob();
  return info.Env().Undefined();
}

// (descriptor). Node has no flock, whose lock the system frees however its process ends.
Napi::Value tryLock(const Napi::CallbackInfo& info) {
  const auto descriptor = static_cast<int>(integer(info[0], "descriptor", 0, INT_MAX));
  // A file system that has no locks must not stop the work.
  const bool mayGoOn = flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  return Napi::Boolean::New(info.Env(), mayGoOn);
}

Napi::Value useInstructionSet(const Napi::CallbackInfo& info) {
  const std::string name = text(info[0], "instructionSet");
  for (const SimdKernels* kernels : supportedKernels()) {
    if (name != kernels->name) continue;
    runtime(info.Env()).run.simd = kernels;
    return info.Env().Undefined();
  }
  refuse(info.Env(), "instructionSet", "one that this processor supports");
}

Napi::Value describe(const Napi::CallbackInfo& info) {
  Napi::Array supported = Napi::Array::New(info.Env());
  for (const SimdKernels* kernels : supportedKernels()) supported.Set(supported.Length(), kernels->name);
  Napi::Object description = Napi::Object::New(info.Env());
  description.Set("instructionSet", currentRun(info.Env()).simd->name);
  description.Set("instructionSets", supported);
  description.Set("openblasKernel", openblas::kernelName());
  description.Set("openblasThreading", openblas::threading());
  description.Set("openblas", openblas::configuration());
  return description;
}

}  // namespace

const Run& currentRun(Napi::Env env) { return runtime(env).run; }

void exportRuntime(Napi::Object exports) {
  exports.Env().SetInstanceData(new Runtime);
  exportFunction(exports, "beginJob", beginJob);
  exportFunction(exports, "endJob", endJob);
  exportFunction(exports, "tryLock", tryLock);
  exportFunction(exports, "useInstructionSet", useInstructionSet);
  exportFunction(exports, "describe", describe);
}

}  // namespace tdcc::addon
