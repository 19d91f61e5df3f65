package io.cmsc.cli;

import io.cmsc.CmscChannelBuilder;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** How to reach a server, for the commands that make calls. */
final class ConnectionOptions {
  /** The largest reply, and the most request text that is held at once. */
  static final int MAX_MESSAGE_BYTES = 64 << 20;

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec = CommandSpec.create();

  @Mixin KeysOption keys = new KeysOption();

  @Option(
      names = {"-H", "--header"},
      paramLabel = "'NAME: VALUE'",
      description =
          "A header for every call, reflection included. If NAME ends in -bin, VALUE is base64.")
  List<String> headers = new ArrayList<>();

  @Option(
      names = "--epsilon",
      paramLabel = "DURATION",
      description = "The most that this clock and the server's may differ. Default: 100ms.")
  Duration epsilon = Duration.ofMillis(100);

  @Option(names = "--trace", description = "Show each datagram, decoded, on standard error.")
  boolean trace;

  Connection open(InetSocketAddress server) throws IOException {
    return open(server, builder -> {});
  }

  /** {@code settings} may refuse a value with an {@link IllegalArgumentException}. */
  Connection open(InetSocketAddress server, Consumer<CmscChannelBuilder> settings)
      throws IOException {
    Metadata metadata = new Metadata();
    headers.forEach(header -> add(header, metadata));
    CmscChannelBuilder builder;
    try {
      builder =
          CmscChannelBuilder.forAddress(
                  server.getHostString(), server.getPort(), keys.credentials())
              .epsilon(epsilon)
              .maxInboundMessageSize(MAX_MESSAGE_BYTES)
              .intercept(MetadataUtils.newAttachHeadersInterceptor(metadata));
      settings.accept(builder);
    } catch (IllegalArgumentException e) {
      throw badUsage(String.valueOf(e.getMessage()));
    }
    return new Connection(Addresses.name(server), builder, spec.commandLine().getErr(), trace);
  }

  /** A value may be a secret, so no error quotes one. */
  private void add(String header, Metadata metadata) {
    int colon = header.indexOf(':');
    String name = header.substring(0, Math.max(0, colon)).strip().toLowerCase(Locale.ROOT);
    if (!name.matches("[a-z0-9_.-]+")) {
      throw badUsage(
          "a header is written 'NAME: VALUE', with only letters, digits and - _ . in its name");
    }
    String value = header.substring(colon + 1).strip();
    if (name.endsWith(Metadata.BINARY_HEADER_SUFFIX)) {
      try {
        byte[] bytes = Base64.getDecoder().decode(value.replace('-', '+').replace('_', '/'));
        metadata.put(Metadata.Key.of(name, Metadata.BINARY_BYTE_MARSHALLER), bytes);
      } catch (IllegalArgumentException e) {
        throw badUsage("the header " + name + " ends in -bin, so its value must be base64");
      }
    } else if (value.matches("[ -~]*")) {
      metadata.put(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), value);
    } else {
      throw badUsage(
          "the header " + name + " may hold only printable ASCII: use " + name + "-bin and base64");
    }
  }

  private ParameterException badUsage(String message) {
    return new ParameterException(spec.commandLine(), message);
  }
}
