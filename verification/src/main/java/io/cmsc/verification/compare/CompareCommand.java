package io.cmsc.verification.compare;

import static io.cmsc.verification.compare.Experiment.duration;

import io.cmsc.protocol.Settings;
import java.io.PrintWriter;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The {@code compare} command. */
@Command(
    name = "compare",
    mixinStandardHelpOptions = true,
    description =
        "Measures CMSC, Delta-t and the three-way handshake beside their papers' figures.")
public final class CompareCommand implements Runnable {
  @Spec private @Nullable CommandSpec spec;

  @Override
  public void run() {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    out.printf(
        "One transit takes %s. MPL and LT are %s, delta-t is %s and epsilon is %s.%n",
        duration(Link.TRANSIT_NANOS),
        duration(Link.MPL_NANOS),
        duration(DeltaT.DELTA_T_NANOS),
        duration(Settings.DEFAULT.epsilonNanos()));
    for (Experiment experiment : Experiment.values()) {
      out.printf("%n%s%n", experiment.title);
      for (Contender contender : Contender.values()) {
        String claim = Claims.of(experiment, contender);
        String line =
            String.format(
                "  %-28s %-16s %s",
                contender.title,
                experiment.measure(contender),
                claim.isEmpty() ? "" : "paper: " + claim);
        out.println(line.stripTrailing());
      }
    }
    out.flush();
  }
}
