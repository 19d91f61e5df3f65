package io.cmsc.benchmarks;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Collectors;

/** A transport, and how both of its ends are configured. */
record Setup(Transport transport, Set<Option> options) {
  enum Transport {
    CMSC,
    GRPC,
    UDP
  }

  enum Option {
    /** Keys, or TLS. */
    SECURE,
    DIRECT,
    BUSY_POLL,
    /** The stubs of protoc-gen-cmsc, in place of gRPC's own. */
    GENERATED
  }

  static Setup of(Transport transport, Option... options) {
    Set<Option> set = EnumSet.noneOf(Option.class);
    set.addAll(Arrays.asList(options));
    return new Setup(transport, set);
  }

  static Setup parse(String text) {
    String[] words = text.split("\\+", -1);
    return of(
        Transport.valueOf(words[0]),
        Arrays.stream(words).skip(1).map(Option::valueOf).toArray(Option[]::new));
  }

  boolean has(Option option) {
    return options.contains(option);
  }

  @Override
  public String toString() {
    return transport + options.stream().map(option -> "+" + option).collect(Collectors.joining());
  }
}
