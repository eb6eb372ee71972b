// The submodule `_gomdd_kernel.elimination`.
#include "../python.hpp"

void gomdd::bind_elimination(nb::module_& module) { module.def_submodule("elimination"); }
