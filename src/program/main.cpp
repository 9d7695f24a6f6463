#include "program/config/command_line.hpp"
#include "program/config/preflight.hpp"
#include "program/process/failure.hpp"
#include "program/process/signals.hpp"
#include "program/report/report.hpp"
#include "program/tasks/accuracy.hpp"
#include "program/tasks/analysis.hpp"
#include "program/tasks/solve.hpp"
#include "program/tasks/study.hpp"

#include <slepcsys.h>

namespace exparareal {
namespace {

constexpr const char *help =
    "exparareal " EXPARAREAL_VERSION ": NLS, KP and Vlasov-Poisson by exponential integrators and Parareal.\n"
    "  exparareal -problem nls -accuracy 1e-6 -output nls.h5\n"
    "  mpiexec -n 2 exparareal -options_file options/nls_smooth.opts\n"
    "Exit status: 0 success, 2 bad input, 3 diverged or missed the tolerance, 4 stopped with a checkpoint.\n";

int run(const CommandLine &command_line, const Stopwatch &since_start) {
  const Config config = read_config(command_line.options());
  if (config.checkpoint.empty() || config.analyze || config.study) release_stop_signals();
  check_files(config);
  std::optional<CheckpointFile> restart;
  std::string wisdom;
  on_root(PETSC_COMM_WORLD, [&] {
    if (!config.restart.empty()) wisdom = restart.emplace(config.restart).wisdom();
  });

  Simulation simulation(config, wisdom);
  if (config.help) return exit_success;
  print_opening(simulation, command_line.check_unused(simulation.has_implicit_solver()));
  if (config.accuracy) return run_to_accuracy(simulation, since_start);
  if (!config.analyze && !config.study) return run_solve(simulation, restart, since_start);
  input_is_accepted();
  if (config.analyze)
    run_analysis(simulation);
  else
    run_study(simulation);
  return exit_success;
}

} // namespace
} // namespace exparareal

int main(int argc, char **argv) {
  using namespace exparareal;
  const Stopwatch since_start;
  catch_stop_signals();
  MPI_Init(&argc, &argv);
  const int status = report_failures([&] {
    CommandLine command_line(MPI_COMM_WORLD, argc, argv);
    command_line.initialize_petsc(help);
    const int result = run(command_line, since_start);
    check(SlepcFinalize());
    return result;
  });
  MPI_Finalize();
  return status;
}
