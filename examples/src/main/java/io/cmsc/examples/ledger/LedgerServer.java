package io.cmsc.examples.ledger;

import io.cmsc.CmscServerBuilder;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Serves a {@link Ledger} until it is stopped. */
@Command(name = "ledger-server", description = "Serves a ledger, in plaintext.")
public final class LedgerServer implements Callable<Integer> {
  /** The line that is printed once calls will be served, before the port. */
  public static final String READY = "Listening on UDP port ";

  @Option(names = "--listen", paramLabel = "HOST:PORT", description = "Default: 127.0.0.1:7420.")
  private InetSocketAddress listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 7420);

  @Option(names = "--journal", paramLabel = "FILE", description = "Default: ledger.journal.")
  private Path journal = Path.of("ledger.journal");

  @Option(names = "--state", paramLabel = "DIR", description = "CMSC's state directory.")
  private @Nullable Path state;

  @Option(names = "--ntp", paramLabel = "HOST:PORT", description = "An NTP server to follow.")
  private @Nullable InetSocketAddress ntp;

  @Option(names = "--advertise", paramLabel = "HOST:PORT", description = "What clients dial.")
  private @Nullable InetSocketAddress advertise;

  @Option(names = "--help", usageHelp = true, description = "Shows this text.")
  boolean help;

  public static void main(String[] args) {
    System.exit(Commands.of(new LedgerServer()).execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Ledger ledger = new Ledger(journal)) {
      CmscServerBuilder builder =
          CmscServerBuilder.forAddress(listen, InsecureServerCredentials.create())
              .addService(LedgerCmsc.bind(ledger));
      if (state != null) {
        builder.stateDirectory(state);
      }
      if (ntp != null) {
        builder.clock(Clocks.follow(ntp));
      }
      if (advertise != null) {
        builder.advertisedAddress(advertise);
      }
      Server server = builder.build().start();
      Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server)));
      System.out.println(READY + server.getPort());
      server.awaitTermination();
    }
    return 0;
  }

  private static void stop(Server server) {
    try {
      server.shutdown().awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
