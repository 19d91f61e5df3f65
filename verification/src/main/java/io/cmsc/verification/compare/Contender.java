package io.cmsc.verification.compare;

import java.util.function.Supplier;

/** The protocols that are compared, in the order of the report. */
@SuppressWarnings("ImmutableEnumChecker") // A supplier of a new protocol each time.
enum Contender {
  CMSC_STORED("CMSC, state directory", () -> new Cmsc(true)),
  CMSC("CMSC, no state directory", () -> new Cmsc(false)),
  DELTA_T("Delta-t", DeltaT::new),
  DELAYED("Handshake, delayed start-up", () -> new Handshake(Numbering.Scheme.DELAYED_STARTUP)),
  INCARNATIONS("Handshake, incarnations", () -> new Handshake(Numbering.Scheme.INCARNATIONS)),
  CLOCK("Handshake, clock numbers", () -> new Handshake(Numbering.Scheme.CLOCK));

  final String title;
  private final Supplier<Protocol<?>> protocol;

  Contender(String title, Supplier<Protocol<?>> protocol) {
    this.title = title;
    this.protocol = protocol;
  }

  /** A new pair of ends that have never talked. */
  Link<?> connect() {
    return new Link<>(protocol.get());
  }
}
