package io.cmsc.cli;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.NtpServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "serve",
    description = {
      "Serves this host's clock over NTP, until stopped.",
      "An isolated cluster needs only to agree with itself: run this on one host, and point the others at it."
    },
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {"  cmsc clock serve --listen 10.0.0.1", "  cmsc clock serve --port 12300"})
final class ClockServeCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Option(
      names = "--listen",
      paramLabel = "HOST[:PORT]",
      description = "The address to serve on. Default: ${DEFAULT-VALUE}.")
  String listen = "127.0.0.1";

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The UDP port, or 0 for any free one. Default: 123.")
  @Nullable Integer port;

  @Option(
      names = "--stratum",
      paramLabel = "N",
      description = "The stratum to claim, from 1 to 15. Default: ${DEFAULT-VALUE}.")
  int stratum = NtpServer.DEFAULT_STRATUM;

  @Override
  public Integer call() throws IOException {
    try (NtpServer server = start(address())) {
      PrintWriter out = spec.commandLine().getOut();
      out.println(
          "Serving NTP on " + Addresses.format(server.address()) + " at stratum " + stratum + ".");
      if (server.address().getAddress().isLoopbackAddress()) {
        out.println(
            "Only this host can reach it. To serve others, give --listen this host's address.");
      }
      out.flush();
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return 0;
  }

  private InetSocketAddress address() {
    if (port != null && (port < 0 || port > 65_535)) {
      throw badUsage("--port must be from 0 to 65535, not " + port);
    }
    InetSocketAddress address;
    try {
      address = Addresses.local(listen, OptionalInt.of(port != null ? port : Addresses.NTP_PORT));
    } catch (TypeConversionException e) {
      throw badUsage("Invalid value for option '--listen': " + e.getMessage());
    }
    if (port != null && address.getPort() != port) {
      throw badUsage(
          "--listen gives port " + address.getPort() + " and --port gives " + port + ": keep one");
    }
    return address;
  }

  private NtpServer start(InetSocketAddress address) throws IOException {
    try {
      return NtpServer.start(address, BoundedClock.system(), stratum);
    } catch (IllegalArgumentException e) {
      throw badUsage(String.valueOf(e.getMessage()));
    } catch (BindException e) {
      boolean privileged = address.getPort() > 0 && address.getPort() < 1024;
      throw new IOException(
          e.getMessage()
              + ". Choose a free port on one of this host's addresses"
              + (privileged ? "; ports below 1024 need privileges." : "."),
          e);
    }
  }

  private ParameterException badUsage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
