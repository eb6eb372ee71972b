# Builds with the compiler, linker and archiver inside the `zig` program that GOMDD_ZIG names.
set(CMAKE_CXX_COMPILER "$ENV{GOMDD_ZIG}" c++)
# zig would otherwise tune for this processor, and pip may keep the wheel for another.
set(CMAKE_CXX_FLAGS_INIT "-mcpu=baseline")
set(CMAKE_AR "$ENV{GOMDD_ZIG}" CACHE FILEPATH "")
set(CMAKE_CXX_ARCHIVE_CREATE "<CMAKE_AR> ar qcs <TARGET> <OBJECTS>")
set(CMAKE_CXX_ARCHIVE_APPEND "<CMAKE_AR> ar qs <TARGET> <OBJECTS>")
set(CMAKE_CXX_ARCHIVE_FINISH "")
# Its linker writes no list of dependencies.
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
