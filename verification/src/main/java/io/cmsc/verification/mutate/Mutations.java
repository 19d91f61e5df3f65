package io.cmsc.verification.mutate;

import com.google.common.collect.ImmutableList;

/** Every broken rule, in the order of the report. */
final class Mutations {
  private static final String ADMISSION = "protocol/Admission";
  private static final String CLIENT_CALL = "protocol/ClientCall";
  private static final String SERVER_CALL = "protocol/ServerCall";
  private static final String SERVER = "protocol/ServerEndpoint";
  private static final String FENCE = "store/Fence";

  static final ImmutableList<Mutation> ALL =
      ImmutableList.of(
          new Mutation("no stored fence", ADMISSION, "identity.mark().fenceNanos()", "0"),
          new Mutation(
              "no fence at the start time", ADMISSION, "startNanos + 2 * epsilonNanos", "0"),
          new Mutation(
              "a fence at the start, not 2 epsilon on",
              ADMISSION,
              "startNanos + 2 * epsilonNanos",
              "startNanos"),
          new Mutation(
              "a call from the future is admitted",
              ADMISSION,
              "call.bornNanos > now + epsilonNanos",
              "false"),
          new Mutation(
              "a call aimed at another id is admitted",
              ADMISSION,
              "!call.target.isId(identity.id())",
              "false"),
          new Mutation(
              "a non-owner admits a call", ADMISSION, "!call.target.isId() && !owner", "false"),
          new Mutation(
              "a forgotten call is refused",
              ADMISSION,
              "now >= call.expiresNanos + patienceNanos",
              "false"),
          new Mutation(
              "the mark is not stored", FENCE, "MarkFile.store(markFile, slot, bornNanos);", ""),
          new Mutation(
              "the mark is trusted after a reboot", FENCE, "state.running() && !sameBoot", "false"),
          new Mutation(
              "a verdict past the lease", FENCE, "closed || bornNanos > leaseNanos", "closed"),
          new Mutation(
              "a hint is taken as a verdict",
              CLIENT_CALL,
              "abandon(text, now);",
              "fail(Failure.unavailable(text)); end(Ending.NEVER_RAN, now);"),
          new Mutation(
              "a call is re-aimed twice",
              CLIENT_CALL,
              "!confirmed && !target.isId() &&",
              "!confirmed &&"),
          new Mutation(
              "an abort is told as a refusal",
              SERVER_CALL,
              "started ? FrameType.ABORTED : FrameType.REFUSED",
              "FrameType.REFUSED"),
          new Mutation(
              "a cancel leaves no record",
              SERVER,
              "Failure refusal = refusalByRule(now);",
              "Failure refusal = frame.type == FrameType.CANCEL ? ServerCall.CANCELLED : refusalByRule(now);"),
          new Mutation(
              "overload leaves no watermark",
              SERVER,
              "watermark.refuse(frame.bornNanos, frame.expiresNanos, refusal);",
              ""),
          new Mutation(
              "a record goes once it is acknowledged", SERVER_CALL, "if (tr1 > now)", "if (false)"),
          new Mutation(
              "a record goes before the settle window ends",
              SERVER_CALL,
              "Math.max(tr1, since) + session.server.settings.patienceNanos()",
              "Math.max(tr1, since) + Settings.MILLI"),
          new Mutation(
              "expiry is not checked at the start",
              SERVER_CALL,
              "expireIfDue(now); if (started ||",
              "if (started ||"),
          new Mutation(
              "a call may start at Texpire",
              SERVER_CALL,
              "expireIfDue(now); if (started ||",
              "expireIfDue(now - 1); if (started ||"),
          new Mutation(
              "a call is known without its birth time",
              "protocol/CallTable",
              "(call.number != number || call.bornNanos != bornNanos)",
              "call.number != number"),
          new Mutation(
              "a call number is reused before Ts3",
              "protocol/Numbers",
              "live == 0 && ts3 <= stampNanos",
              "live == 0"),
          new Mutation(
              "a sequence number is reused while valid",
              "protocol/Sender",
              "return expires + settings.epsilonNanos() - offsetNanos;",
              "return 0;"),
          new Mutation(
              "a message from a lap ago is accepted",
              "protocol/Receiver",
              "|| data.expiresNanos < cumExpiresNanos",
              ""),
          new Mutation(
              "an acknowledgement from a lap ago is accepted",
              "protocol/Recovery",
              "|| ack.expiresNanos != (count == 0 ? baseExpiresNanos : at(base + count - 1).expiresNanos)",
              ""),
          new Mutation(
              "the checksum is not checked",
              "wire/PlainEnvelope",
              "datagram.getInt(end) != checksum(crc, datagram, end)",
              "false"),
          new Mutation(
              "an unproven address is sent freely",
              "protocol/Session",
              "allowanceBytes -= out.position() + trailerBytes;",
              ""),
          new Mutation(
              "the limit on calls is not kept", SERVER, "activeCalls >= limits.calls()", "false"),
          new Mutation(
              "a record's memory is not given back",
              SERVER_CALL,
              "session.quota.charge(-chargedBytes);",
              ""));

  private Mutations() {}
}
