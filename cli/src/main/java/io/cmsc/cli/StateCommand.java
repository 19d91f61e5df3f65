package io.cmsc.cli;

import com.google.gson.JsonObject;
import io.cmsc.store.StateDirectory;
import io.cmsc.store.StoredState;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "state",
    description = "Shows or resets a state directory.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {StateCommand.Show.class, StateCommand.Reset.class})
final class StateCommand {
  /** A lease is at most 3 s and the largest epsilon, 10 s, ahead of a sound clock. */
  private static final Duration FAR_AHEAD = Duration.ofSeconds(15);

  @Command(
      name = "show",
      description = "Shows a state directory's identity and fence, even while it is in use.",
      footerHeading = "%nExample:%n",
      footer = "  cmsc state show /var/lib/orders/cmsc")
  static final class Show implements Callable<Integer> {
    @Spec CommandSpec spec = CommandSpec.create();

    @Parameters(paramLabel = "DIR", description = "The state directory.")
    Path directory = Path.of("");

    @Option(names = "--json", description = "Print one JSON object.")
    boolean json;

    @Override
    public Integer call() throws IOException {
      StoredState state = StateDirectory.inspect(directory);
      spec.commandLine().getOut().println(json ? json(state) : text(state, Instant.now()));
      return 0;
    }

    private static String json(StoredState state) {
      JsonObject json = new JsonObject();
      json.addProperty("format_version", state.formatVersion());
      json.addProperty("id", id(state));
      json.addProperty("epoch", Integer.toUnsignedLong(state.epoch()));
      json.addProperty("running", state.running());
      time(state.fenceNanos()).ifPresent(time -> json.addProperty("fence", time.toString()));
      time(state.leaseNanos()).ifPresent(time -> json.addProperty("lease", time.toString()));
      return json.toString();
    }

    private static String text(StoredState state, Instant now) {
      Optional<Instant> fence = time(state.fenceNanos());
      String text =
          String.join(
              "\n",
              "Format:   " + state.formatVersion(),
              "Id:       " + id(state),
              "Epoch:    " + Integer.toUnsignedString(state.epoch()),
              "Running:  " + (state.running() ? "yes, or it crashed" : "no server"),
              "Fence:    " + fence.map(Instant::toString).orElse("none"),
              "Lease:    " + time(state.leaseNanos()).map(Instant::toString).orElse("none"));
      Duration ahead = Duration.between(now, fence.orElse(now));
      if (ahead.compareTo(FAR_AHEAD) <= 0) {
        return text;
      }
      return text
          + "\n\nThe fence is "
          + ahead.toSeconds()
          + " s ahead of this host's clock, and a server can run no call"
          + "\nbefore then. If the clock is wrong, mend it. If it is right, wait, or use"
          + "\n'cmsc state reset'.";
    }
  }

  @Command(
      name = "reset",
      description = {
        "Gives a state directory a new identity, and drops its fence.",
        "This is the remedy for a damaged directory, or a fence far in the future. It refuses a directory that is in use.",
        "",
        Reset.RISK
      },
      footerHeading = "%nExample:%n",
      footer = "  cmsc state reset /var/lib/orders/cmsc")
  static final class Reset implements Callable<Integer> {
    static final String RISK =
        """
        The risk: the fence kept calls from before the last stop from running again.
        Calls aimed at the old id will never run. But for the next start, only the
        clocks guard calls aimed at the address: if one was more than epsilon off, a
        late copy of a call that has run could run again. So mend the clocks first, and
        start the server only when its clients have stopped retransmitting, which takes
        their longest lifetime (10 s unless set).\
        """;

    @Spec CommandSpec spec = CommandSpec.create();

    @Parameters(paramLabel = "DIR", description = "The state directory.")
    Path directory = Path.of("");

    @Override
    public Integer call() throws IOException {
      StoredState state = StateDirectory.reset(directory);
      PrintWriter out = spec.commandLine().getOut();
      out.println(Text.printable(directory + " has the new id " + id(state) + ", and no fence."));
      out.println("\n" + RISK);
      return 0;
    }
  }

  private static String id(StoredState state) {
    return HexFormat.of().toHexDigits(state.id());
  }

  private static Optional<Instant> time(long nanos) {
    return nanos == Long.MIN_VALUE
        ? Optional.empty()
        : Optional.of(Instant.ofEpochSecond(0, nanos));
  }
}
