#include "addon.h"

#include <dlfcn.h>

#include <mutex>

namespace {

// Node unloads an addon when the last worker that uses it ends, but our helper threads outlive workers.
void stayLoaded() {
  Dl_info self{};
  if (dladdr(reinterpret_cast<void*>(&stayLoaded), &self) != 0) {
    dlopen(self.dli_fname, RTLD_LAZY | RTLD_NODELETE);
  }
}

Napi::Object initialize(Napi::Env /*env*/, Napi::Object exports) {
  static std::once_flag once;
  std::call_once(once, stayLoaded);
  tdcc::addon::exportRuntime(exports);
  tdcc::addon::exportAlgebra(exports);
  tdcc::addon::exportGarch(exports);
  tdcc::addon::exportLikelihoods(exports);
  tdcc::addon::exportEnsemble(exports);
  tdcc::addon::exportFactor(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(tensor_dcc, initialize)
