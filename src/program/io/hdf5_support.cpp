#include "program/io/hdf5_support.hpp"

#include <algorithm>
#include <bit>

namespace exparareal::hdf5 {

void silence() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

std::string last_error() {
  std::string cause = "unknown error";
  const auto keep_first = [](unsigned depth, const H5E_error2_t *error, void *text) noexcept -> herr_t {
    if (depth == 0 && error->desc) *static_cast<std::string *>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  std::replace(cause.begin(), cause.end(), '\n', ' ');
  return cause;
}

htri_t exists(hid_t file, const std::string &path) {
  if (path == "/") return 1;
  for (std::size_t end = path.find('/', 1);; end = path.find('/', end + 1)) {
    const htri_t found = H5Lexists(file, path.substr(0, end).c_str(), H5P_DEFAULT);
    if (found <= 0 || end == std::string::npos) return found;
  }
}

Handle complex_type(const char *real, const char *imaginary) {
  Handle type(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
  if (H5Tinsert(type, real, 0, H5T_NATIVE_DOUBLE) < 0 ||
      H5Tinsert(type, imaginary, sizeof(double), H5T_NATIVE_DOUBLE) < 0)
    return Handle();
  return type;
}

std::int64_t hash(std::span<const double> values) {
  std::uint64_t state = 0xcbf29ce484222325;
  for (const double value : values) state = (state ^ std::bit_cast<std::uint64_t>(value)) * 0x100000001b3;
  return std::bit_cast<std::int64_t>(state);
}

} // namespace exparareal::hdf5
