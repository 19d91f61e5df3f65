package io.cmsc.cli;

import com.google.common.collect.Iterables;
import com.google.protobuf.ByteString;
import io.grpc.Metadata;
import java.io.PrintWriter;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;

/** Prints replies on standard output, and nothing else there. */
final class CallPrinter implements Exchange.Output {
  private final Messages messages;
  private final PrintWriter out;
  private final PrintWriter err;
  private final boolean verbose;

  CallPrinter(Messages messages, PrintWriter out, PrintWriter err, boolean verbose) {
    this.messages = messages;
    this.out = out;
    this.err = err;
    this.verbose = verbose;
  }

  @Override
  public void headers(Metadata headers) {
    print("Header", headers);
  }

  @Override
  public boolean reply(ByteString reply) {
    out.println(messages.reply(reply));
    return !out.checkError();
  }

  @Override
  public void trailers(Metadata trailers) {
    print("Trailer", trailers);
  }

  private void print(String kind, Metadata metadata) {
    if (!verbose) {
      return;
    }
    for (String name : new TreeSet<>(metadata.keys())) {
      for (String value : values(metadata, name)) {
        err.println(Text.printable(kind + " " + name + ": " + value));
      }
    }
    err.flush();
  }

  private static Iterable<String> values(Metadata metadata, String name) {
    if (!name.matches("[a-z0-9_.-]+")) {
      return List.of("(not a valid name)");
    }
    if (!name.endsWith(Metadata.BINARY_HEADER_SUFFIX)) {
      return Objects.requireNonNullElse(
          metadata.getAll(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER)), List.of());
    }
    Iterable<byte[]> values =
        metadata.getAll(Metadata.Key.of(name, Metadata.BINARY_BYTE_MARSHALLER));
    return values == null
        ? List.of()
        : Iterables.transform(values, Base64.getEncoder()::encodeToString);
  }
}
