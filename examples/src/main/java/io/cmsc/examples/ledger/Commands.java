package io.cmsc.examples.ledger;

import com.google.common.net.HostAndPort;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** What the command lines share: {@code HOST:PORT} arguments, and errors of one line. */
public final class Commands {
  private Commands() {}

  /** Returns a parser and runner of a picocli command. */
  public static CommandLine of(Object command) {
    return new CommandLine(command)
        .registerConverter(InetSocketAddress.class, Commands::address)
        .setExecutionExceptionHandler(
            (e, line, parsed) -> {
              if (!(e instanceof IOException || e instanceof UncheckedIOException)) {
                throw e;
              }
              line.getErr().println(line.getCommandName() + ": " + e.getMessage());
              return 1;
            });
  }

  private static InetSocketAddress address(String text) {
    HostAndPort parts;
    try {
      parts = HostAndPort.fromString(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException("'" + text + "' is not HOST:PORT");
    }
    if (!parts.hasPort()) {
      throw new TypeConversionException("'" + text + "' has no port");
    }
    InetSocketAddress address = new InetSocketAddress(parts.getHost(), parts.getPort());
    if (address.isUnresolved()) {
      throw new TypeConversionException("cannot find the host '" + parts.getHost() + "'");
    }
    return address;
  }
}
