#include "app/analysis.hpp"
#include "app/command_line.hpp"
#include "app/console.hpp"
#include "app/failure.hpp"
#include "app/preflight.hpp"
#include "app/report.hpp"
#include "app/result_file.hpp"
#include "app/signals.hpp"
#include "app/study.hpp"
#include "support/format.hpp"

#include <slepcsys.h>

namespace exparareal {
namespace {

constexpr const char *help =
    "exparareal " EXPARAREAL_VERSION ": NLS, KP and Vlasov-Poisson by exponential Runge-Kutta methods and Parareal.\n"
    "  exparareal -problem nls -ts_type erk -output nls.h5\n"
    "  mpiexec -n 2 exparareal -options_file options/nls_smooth.opts\n"
    "Exit status: 0 success, 2 bad input, 3 diverged or missed the tolerance, 4 stopped with a checkpoint.\n";

int run_solve(Simulation &simulation, std::optional<CheckpointFile> &restart, const Stopwatch &since_start) {
  const Config &config = simulation.config;
  std::vector<Quantity> invariants = simulation.problem().invariants(simulation.model->state);
  Recorder recorder(simulation);
  const double earlier_seconds = config.restart.empty() ? 0 : restore_checkpoint(restart, simulation, recorder);
  restart.reset();
  input_is_accepted();
  const double setup_seconds = since_start.seconds();
  if (config.restart.empty()) recorder.analysis = prepare_solve(simulation);

  const Outcome outcome = solve(simulation, recorder, earlier_seconds);
  if (outcome.stopped) {
    say("Stopped by a signal. Go on with: -restart " + config.checkpoint);
    return exit_stopped;
  }
  recorder.finish();
  const Summary summary = summarize(simulation, outcome, std::move(invariants), setup_seconds);
  if (rank_in(PETSC_COMM_WORLD) == 0) print_closing(simulation, summary, recorder.record);
  if (!config.output.empty()) {
    const Spectrum spectrum = recorder.analysis ? gather_spectrum(simulation) : Spectrum();
    on_root(PETSC_COMM_WORLD, [&] {
      Hdf5Writer file(config.output);
      write_header(file, simulation, "solution");
      write_summary(file, simulation, summary, recorder.record);
      if (recorder.analysis) write_analysis(file, {{*recorder.analysis}, 0}, spectrum);
      file.commit();
    });
    say("Wrote " + config.output);
  }
  return outcome.converged ? exit_success : exit_not_converged;
}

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
