// The submodule `_gomdd_kernel.truncated`.
#include "../python.hpp"

void gomdd::bind_truncated(nb::module_& module) { module.def_submodule("truncated"); }
