// The submodule `_gomdd_kernel.frontier`.
#include "../python.hpp"

void gomdd::bind_frontier(nb::module_& module) { module.def_submodule("frontier"); }
