package io.cmsc.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "watch",
    abbreviateSynopsis = true,
    description = {
      "Repeats the check until stopped, and plots each clock against epsilon.",
      "Without a terminal it prints a line for each round."
    },
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc clock watch --peer app1:50051 --peer app2:50051",
      "  cmsc clock watch --ntp ntp1 --peer app1:50051 --http",
      "  cmsc clock watch --ntp ntp1 --http 0.0.0.0:9123 > /dev/null"
    })
final class ClockWatchCommand implements Callable<Integer> {
  private static final Duration MIN_INTERVAL = Duration.ofMillis(100);

  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ClockOptions options = new ClockOptions();

  @Option(
      names = "--interval",
      paramLabel = "DURATION",
      description = "The time between rounds. Default: 1s.")
  Duration interval = Duration.ofSeconds(1);

  @Option(
      names = "--ntp-interval",
      paramLabel = "DURATION",
      description =
          "How often the NTP servers are asked. Go lower only with your own servers. Default: 64s.")
  Duration ntpInterval = Duration.ofSeconds(64);

  @Option(
      names = "--count",
      paramLabel = "N",
      description = "Stop after N rounds, with the last one's exit code as in 'clock check'.")
  long count = Long.MAX_VALUE;

  @Option(
      names = "--http",
      arity = "0..1",
      paramLabel = "[HOST:]PORT",
      fallbackValue = "" + WatchServer.DEFAULT_PORT,
      converter = HttpAddress.class,
      description =
          "Also serve a page, and Prometheus metrics at /metrics. Default: 127.0.0.1:${FALLBACK-VALUE}.")
  @Nullable InetSocketAddress http;

  @Option(
      names = "--json",
      description = "Print a JSON object for each round, in place of the plot.")
  boolean json;

  /** A port alone is on loopback. */
  static final class HttpAddress implements ITypeConverter<InetSocketAddress> {
    @Override
    public InetSocketAddress convert(String text) {
      return Addresses.local(
          text.strip().replaceFirst("^:?(\\d+)$", "127.0.0.1:$1"),
          OptionalInt.of(WatchServer.DEFAULT_PORT));
    }
  }

  @Override
  public Integer call() throws IOException {
    if (interval.compareTo(MIN_INTERVAL) < 0 || ntpInterval.compareTo(MIN_INTERVAL) < 0) {
      throw new ParameterException(
          spec.commandLine(), "--interval and --ntp-interval must be at least 100ms");
    }
    if (count < 1) {
      throw new ParameterException(spec.commandLine(), "--count must be at least 1, not " + count);
    }
    Surveyor surveyor = options.open();
    try (WatchServer server = http == null ? null : new WatchServer(http)) {
      return watch(surveyor, server);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return 0;
    }
  }

  private int watch(Surveyor surveyor, @Nullable WatchServer server) throws InterruptedException {
    PrintWriter out = spec.commandLine().getOut();
    Screen screen = !json && Screen.isAvailable() ? new Screen(out) : null;
    String serving = server == null ? "" : "Serving " + server.url() + " and its /metrics.";
    if (server != null && screen == null) {
      spec.commandLine().getErr().println(serving);
      spec.commandLine().getErr().flush();
    }
    NtpPoller ntp =
        new NtpPoller(
            options.ntp,
            ntpInterval,
            (servers, once) -> options.survey(servers, Surveyor.TIME_LIMIT, once),
            System::nanoTime);
    History history = History.EMPTY;
    for (long round = 1; ; round++) {
      long nextNanos = System.nanoTime() + interval.toNanos();
      ClockCheck check = surveyor.measure(Surveyor.TIME_LIMIT, ntp);
      Instant time = Instant.now().truncatedTo(ChronoUnit.MILLIS);
      history = history.with(time, check);
      if (server != null) {
        server.show(history);
      }
      if (screen != null) {
        screen.show(history, serving);
      } else {
        out.println(json ? CheckJson.of(check, time) : time + " " + CheckText.headline(check));
      }
      // Once a pipe has closed, only a server has anybody left to tell.
      if ((out.checkError() && server == null) || round == count) {
        return check.health().exitCode();
      }
      NANOSECONDS.sleep(nextNanos - System.nanoTime());
    }
  }
}
