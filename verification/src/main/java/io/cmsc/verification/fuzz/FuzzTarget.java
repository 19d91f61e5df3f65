package io.cmsc.verification.fuzz;

import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** Everything that is fuzzed. A target throws if an input breaks one of its properties. */
enum FuzzTarget {
  DATAGRAM,
  SERVER,
  CLIENT,
  BLOCKS,
  NTP,
  KEYS,
  STATE;

  /** Inputs to start from. */
  List<byte[]> seeds() throws IOException {
    return switch (this) {
      case DATAGRAM -> DatagramTarget.seeds();
      case SERVER, CLIENT -> EndpointTarget.seeds();
      case BLOCKS -> BlocksTarget.seeds();
      case NTP -> NtpTarget.seeds();
      case KEYS -> FileTargets.keySeeds();
      case STATE -> FileTargets.stateSeeds();
    };
  }

  void run(byte[] input) throws IOException {
    switch (this) {
      case DATAGRAM -> DatagramTarget.run(input);
      case SERVER, CLIENT -> EndpointTarget.run(input, this == SERVER);
      case BLOCKS -> BlocksTarget.run(input);
      case NTP -> NtpTarget.run(input);
      case KEYS -> FileTargets.runKeys(input);
      case STATE -> FileTargets.runState(input);
    }
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
