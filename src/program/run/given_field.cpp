#include "program/run/given_field.hpp"

#include "base/support/format.hpp"
#include "base/support/input_error.hpp"
#include "base/support/number.hpp"
#include "program/config/option_table.hpp"
#include "program/io/read_field.hpp"
#include "program/io/stored_run.hpp"
#include "program/spectral/resample.hpp"

namespace exparareal {
namespace {

bool agree(double a, double b, double scale) { return std::abs(a - b) <= 1e-9 * std::abs(scale); }

[[noreturn]] void refuse_result(const std::string &what, const std::string &option, const std::string &stored,
                                const std::string &own) {
  throw InputError(what + " is from a different problem: its " + option + " is " + stored + ", and this run's is " +
                   own);
}

/// `what` is the option with its value.
Field read_result(const Config &config, const std::string &what, const std::string &source, const StoredRun &run,
                  std::vector<std::string> &notes) {
  if (run["-problem"] != config.equation->name) refuse_result(what, "-problem", run["-problem"], config.equation->name);
  for (const Axis &axis : config.axes)
    if (const double length = parse_real(run["-l" + axis.name]); !agree(length, axis.length, length))
      refuse_result(what, "-l" + axis.name, format("%.10g", length), format("%.10g", axis.length));
  FieldShape shape = config.equation->field_shape(config.data_axes);
  if (run.extents.size() == shape.extents.size()) shape.extents = run.extents;
  if (!run.failure.empty()) notes.push_back(run.path + " ended with " + run.failure + ", so its field may be far off");
  return read_field(source, shape);
}

bool has_builtin_start(const StoredRun &run) { return run["-initial"].empty() || run["-initial"] == "none"; }

/// The equations are autonomous, so a reference also fits a run that counts the time since its start anew.
void require_final_time(const Config &config, const std::string &what, const StoredRun &run) {
  const double start = config.time_of(config.start), end = config.time_of(config.end);
  const auto initial = stored_run(config.initial, option_specs());
  if (agree(run.time, end, end - start) || (initial && agree(run.time - initial->time, end - start, end - start)))
    return;
  throw InputError(format("%s is at t = %.10g, but this run ends at t = %.10g: give that time as -ts_max_time",
                          what.c_str(), run.time, end));
}

} // namespace

Field read_initial(const Config &config, std::vector<std::string> &notes) {
  const auto run = stored_run(config.initial, option_specs());
  if (!run) return read_field(config.initial, config.equation->field_shape(config.data_axes));
  Field field = read_result(config, "the start " + config.initial, config.initial, *run, notes);
  const std::string &option = config.equation->variant_option;
  if (!config.equation->variant_is_start && (*run)[option] != config.variant)
    notes.push_back(run->path + " has " + option + " " + (*run)[option] + ", and this run has " + config.variant);
  if (const double start = config.time_of(config.start); !agree(run->time, start, config.end - config.start))
    notes.push_back(format("%s is at t = %g, but this run starts at t = %g; -continue keeps the time of a result",
                           run->path.c_str(), run->time, start));
  return field;
}

Field read_reference(const Config &config, std::vector<std::string> &notes) {
  const std::string what = "-reference " + config.reference;
  const FieldShape shape = config.equation->field_shape(config.axes);
  const auto run = stored_run(config.reference, option_specs());
  Field field = run ? read_result(config, what, config.reference, *run, notes) : read_field(config.reference, shape);
  if (std::all_of(field.values.begin(), field.values.end(), [](double value) { return value == 0; }))
    throw InputError(what + " is zero everywhere, so no error is relative to it");
  if (!run) return field;
  const std::string &option = config.equation->variant_option;
  const bool variant_matters =
      !config.equation->variant_is_start || (config.initial.empty() && has_builtin_start(*run));
  if (variant_matters && (*run)[option] != config.variant) refuse_result(what, option, (*run)[option], config.variant);
  require_final_time(config, what, *run);
  return resampled(std::move(field), shape.extents);
}

} // namespace exparareal
