package io.cmsc.examples.demo;

import static io.cmsc.testing.Direction.TO_CLIENT;
import static io.cmsc.testing.Direction.TO_SERVER;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.NtpClock;
import io.cmsc.clocksync.NtpServer;
import io.cmsc.examples.ledger.Clocks;
import io.cmsc.examples.ledger.Commands;
import io.cmsc.examples.ledger.Journal;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import io.cmsc.testing.Traffic;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the ledger through a bad network and a crash, and audits it. */
@Command(
    name = "demo",
    description = "Runs the ledger through a bad network and a crash. Exits 1 if its audit fails.")
public final class Demo implements Callable<Integer> {
  private static final Faults FAULTS =
      Faults.NONE.withLoss(0.15).withDuplication(0.20).withReordering(0.10);

  @Option(names = "--transfers", paramLabel = "N", description = "500 to 100000. Default: 3000.")
  private int transfers = 3000;

  @Option(names = "--seed", paramLabel = "N", description = "For orders and faults. Default: 1.")
  private long seed = 1;

  @Option(names = "--no-state", description = "Give the server no state directory.")
  private boolean noState;

  @Option(names = "--dir", paramLabel = "DIR", description = "Keep the journal and state here.")
  private @Nullable Path keep;

  @Option(names = "--help", usageHelp = true, description = "Shows this text.")
  boolean help;

  @Spec
  @SuppressWarnings("NullAway.Init") // Set by picocli.
  private CommandSpec spec;

  public static void main(String[] args) {
    System.exit(Commands.of(new Demo()).execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (transfers < 500 || transfers > 100_000) {
      throw new ParameterException(spec.commandLine(), "--transfers must be from 500 to 100000");
    }
    Path directory = keep != null ? keep : Files.createTempDirectory("cmsc-demo");
    Path journal = Files.createDirectories(directory).resolve("journal");
    if (Files.exists(journal)) {
      throw new IOException(journal + " is from an earlier run. Choose another --dir.");
    }
    int exitCode = judge(run(directory), journal, out());
    if (exitCode == 0 && keep == null) {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    return exitCode;
  }

  /** Prints the audit, and returns the exit code. */
  static int judge(List<Claim> claims, Path journal, PrintWriter out) throws IOException {
    Audit audit = new Audit(claims, Journal.read(journal));
    out.printf("%nThe audit of those, the first call, a warm-up and a last call:%n");
    audit.print(out);
    if (audit.mismatches().isEmpty()) {
      return 0;
    }
    out.println("FAILED. The journal is " + journal);
    return 1;
  }

  private List<Claim> run(Path directory) throws IOException, InterruptedException {
    try (NtpServer ntp =
            NtpServer.start(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), BoundedClock.system());
        NtpClock clock = Clocks.follow(ntp.address());
        FaultyLink link = FaultyLink.open(seed);
        Teller teller = new Teller(seed)) {
      List<String> options = new ArrayList<>();
      options.add("--journal=" + directory.resolve("journal"));
      options.add("--ntp=127.0.0.1:" + ntp.address().getPort());
      options.add("--advertise=" + link.target());
      if (!noState) {
        options.add("--state=" + directory.resolve("state"));
      }
      link.startRecording(256 << 20);
      ManagedChannel channel = connect(link.target(), clock);
      try {
        CountDownLatch left;
        try (ServerProcess server = new ServerProcess(options)) {
          out()
              .printf(
                  "A ledger's server, %s a state directory, and a client follow a local NTP server.%n",
                  noState ? "without" : "with");
          link.forwardTo(server.port());
          warmUp(teller, connect("127.0.0.1:" + server.port(), clock));
          firstCall(teller, channel, link);

          out()
              .printf(
                  "%n%d transfers, with 15%% of datagrams lost, 20%% repeated and 10%% held back:%n",
                  transfers);
          link.setFaults(FAULTS);
          left = teller.start(channel, transfers);
          while (left.getCount() > transfers * 2L / 3) {
            left.await(1, MILLISECONDS);
          }
          server.kill();
          link.forwardNowhere();
          out().printf("  killed the server (kill -9) after %d%n", transfers - left.getCount());
        }
        try (ServerProcess server = new ServerProcess(options)) {
          link.forwardTo(server.port());
          out().printf("  restarted it, and replayed all %d datagrams so far%n", replay(link));
          left.await();
          out().printf("  finished, and replayed all %d datagrams again%n", replay(link));
          out()
              .printf(
                  "  the link lost %d, repeated %d and held back %d%n",
                  total(link, Traffic::lost),
                  total(link, Traffic::duplicated),
                  total(link, Traffic::reordered));
          // This call queues behind the replay, and shows that the server survived it.
          link.setFaults(Faults.NONE);
          if (!teller.transfer(channel)) {
            throw new IOException("the restarted server does not answer");
          }
          return teller.claims();
        }
      } finally {
        channel.shutdownNow();
      }
    }
  }

  private static ManagedChannel connect(String target, BoundedClock clock) {
    return CmscChannelBuilder.forTarget(target, InsecureChannelCredentials.create())
        .clock(clock)
        .lifetime(Duration.ofSeconds(Teller.PATIENCE_SECONDS))
        .build();
  }

  /** A cold JVM loads classes for so long that its first request would be sent again. */
  private static void warmUp(Teller teller, ManagedChannel other) throws IOException {
    try {
      if (!teller.transfer(other)) {
        throw new IOException("the server does not answer");
      }
    } finally {
      other.shutdown();
    }
  }

  private void firstCall(Teller teller, ManagedChannel channel, FaultyLink link)
      throws IOException, InterruptedException {
    if (!teller.transfer(channel)) {
      throw new IOException("the first call got no answer");
    }
    Traffic requests = link.traffic(TO_SERVER);
    Traffic replies = link.traffic(TO_CLIENT);
    Thread.sleep(100);
    out()
        .printf(
            "%nA new client's first call, in datagrams: %d to the server (%d bytes), %d back (%d"
                + " bytes).%n  After the call returned: %d more, to acknowledge the reply.%n",
            requests.received(),
            requests.bytes(),
            replies.received(),
            replies.bytes(),
            total(link, Traffic::received) - requests.received() - replies.received());
  }

  private static long replay(FaultyLink link) throws IOException, InterruptedException {
    if (total(link, Traffic::unrecorded) > 0) {
      throw new IOException("the link's recording is full, so not everything can be replayed");
    }
    return link.replay();
  }

  private static long total(FaultyLink link, ToLongFunction<Traffic> count) {
    return count.applyAsLong(link.traffic(TO_SERVER)) + count.applyAsLong(link.traffic(TO_CLIENT));
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
