#include "program/config/command_line.hpp"

#include "base/petsc/compat.hpp"
#include "base/support/number.hpp"
#include "program/config/option_table.hpp"
#include "program/io/checkpoint_file.hpp"
#include "program/process/failure.hpp"

#include <slepcsys.h>

#include <filesystem>

namespace exparareal {
namespace {

const Option *find(const std::vector<Option> &options, const std::string &name) {
  const auto found = std::find_if(options.begin(), options.end(), [&](const Option &o) { return o.name == name; });
  return found == options.end() ? nullptr : &*found;
}

bool typed(const Option &option) { return option.origin == "command line"; }

/// -accuracy, -steps, -ts_dt and N_p with N_f all say the same thing, so the command line's way of saying it wins over
/// a file's.
void let_command_line_set_steps(std::vector<Option> &options) {
  const auto is_typed = [&](const char *name) { return find(options, name) && typed(*find(options, name)); };
  if (is_typed("-accuracy")) std::erase_if(options, [](const Option &o) { return sets_the_steps(o) && !typed(o); });
  if (is_typed("-steps") || is_typed("-ts_dt") ||
      (is_typed("-ts_parareal_slices") && is_typed("-ts_parareal_fine_steps")))
    std::erase_if(options, [](const Option &o) { return (o.name == "-steps" || o.name == "-ts_dt") && !typed(o); });
}

/// A field that an option file names may lie beside that file. Absolute paths let a stored run be repeated anywhere.
void locate_fields(std::vector<Option> &options) {
  namespace fs = std::filesystem;
  for (Option &option : options) {
    if ((option.name != "-initial" && option.name != "-reference") || option.value == "none") continue;
    const std::string file = option.value->substr(0, option.value->rfind(":/"));
    const fs::path folder = fs::path(option.origin.substr(0, option.origin.rfind(':'))).parent_path();
    std::error_code unknown;
    if (fs::exists(file, unknown))
      option.value = fs::absolute(*option.value).string();
    else if (!typed(option) && fs::exists(folder / file, unknown))
      option.value = fs::absolute(folder / *option.value).string();
  }
}

std::vector<Option> gather_options(const std::vector<std::string> &arguments, int ranks) {
  std::vector<Option> options = read_options(arguments, option_specs());
  if (const Option *restart = find(options, "-restart");
      restart && restart->value != "none" && !find(options, "-problem")) {
    const std::string path = *restart->value;
    for (const Option &saved : parse_option_file(CheckpointFile(path).options(), path, option_specs()))
      if (!find(options, saved.name) && !(saved.name == "-space_ranks" && ranks % parse_integer(*saved.value) != 0))
        options.push_back(saved);
  }
  let_command_line_set_steps(options);
  locate_fields(options);
  return options;
}

} // namespace

CommandLine::CommandLine(MPI_Comm comm, int argc, char **argv) : words_{argv[0]} {
  on_root(comm, [&] { options_ = gather_options({argv + 1, argv + argc}, size_of(comm)); });
  std::size_t count = options_.size();
  broadcast(comm, count);
  options_.resize(count);
  for (Option &option : options_) {
    std::string value = option.value.value_or("");
    broadcast(comm, option.name), broadcast(comm, value), broadcast(comm, option.origin);
    if (!value.empty()) option.value = value;
  }
}

void CommandLine::initialize_petsc(const char *help) {
  words_.emplace_back("-no_signal_handler");
  for (const Option &option : options_) {
    words_.emplace_back(option.name == "-ts_dt" ? time_step_option : option.name);
    if (option.value) words_.push_back(*option.value);
  }
  for (std::string &word : words_) arguments_.push_back(word.data());
  auto count = static_cast<int>(arguments_.size());
  arguments_.push_back(nullptr);
  char **arguments = arguments_.data();
  check(SlepcInitialize(&count, &arguments, nullptr, help));
}

std::vector<std::string> CommandLine::check_unused(bool has_implicit_solver) const {
  std::vector<std::string> names{"-options_file", "-ts_monitor", "-ts_view", "-log_view", "-help"}, unused;
  for (const OptionSpec &spec : option_specs()) {
    names.push_back(spec.name);
    if (spec.name.starts_with("-ts_") && !spec.name.starts_with("-ts_parareal_"))
      for (const char *prefix : {"-parareal_fine_", "-parareal_coarse_"}) names.push_back(prefix + spec.name.substr(1));
  }
  PetscInt count = 0;
  char **left = nullptr, **values = nullptr;
  check(PetscOptionsLeftGet(nullptr, &count, &left, &values));
  std::vector<std::string> leftovers(count);
  for (PetscInt i = 0; i < count; ++i) leftovers[i] = "-" + std::string(left[i]);
  check(PetscOptionsLeftRestore(nullptr, &count, &left, &values));

  for (const std::string &name : leftovers) {
    const Option *option = find(options_, name);
    if (!option || is_read_late(name, has_implicit_solver))
      continue; // others come from the environment, for any PETSc program
    if (std::find(names.begin(), names.end(), name) != names.end()) {
      unused.push_back(name);
      continue;
    }
    const std::string nearest = nearest_name(name, names);
    throw InputError(option->origin + ": " + name + " is no option of this run" +
                     (nearest.empty() ? "; -help lists them" : "; did you mean " + nearest + "?"));
  }
  return unused;
}

} // namespace exparareal
