package io.cmsc.cli;

import io.cmsc.clocksync.NtpSurvey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What {@code clock check} and {@code clock watch} measure. */
final class ClockOptions {
  /** Each takes a thread, and more at once would blur each other's round trips. */
  static final int MAX_PEERS = 64;

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--ntp",
      paramLabel = "HOST[:PORT]",
      converter = Addresses.Ntp.class,
      description = "An NTP server. Repeat it for several: three can outvote a false one.")
  List<InetSocketAddress> ntp = new ArrayList<>();

  @Option(
      names = "--peer",
      paramLabel = "HOST:PORT",
      converter = Addresses.Server.class,
      description =
          "A running CMSC server. Several are compared with each other, and one alone with this host.")
  List<InetSocketAddress> peers = new ArrayList<>();

  @Option(
      names = "--epsilon",
      paramLabel = "DURATION",
      description = "The most that two clocks may differ. Default: 100ms.")
  Duration epsilon = Duration.ofMillis(100);

  @Mixin KeysOption keys = new KeysOption();

  Surveyor open() throws IOException {
    List<InetSocketAddress> distinct = peers.stream().distinct().toList();
    if (ntp.isEmpty() && distinct.isEmpty()) {
      throw badUsage("nothing to check against: give --ntp HOST or --peer HOST:PORT");
    }
    if (distinct.size() > MAX_PEERS) {
      throw badUsage("give at most " + MAX_PEERS + " peers, not " + distinct.size());
    }
    if (epsilon.isZero()) {
      throw badUsage("--epsilon must be above zero");
    }
    return new Surveyor(epsilon, distinct, keys.ring());
  }

  NtpSurvey survey(List<InetSocketAddress> servers, Duration limit, boolean once)
      throws InterruptedException {
    try {
      return servers.isEmpty()
          ? ClockCheck.NO_NTP
          : once ? NtpSurvey.measureOnce(servers, limit) : NtpSurvey.measure(servers, limit);
    } catch (IllegalArgumentException e) {
      throw badUsage(String.valueOf(e.getMessage()));
    }
  }

  private ParameterException badUsage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
