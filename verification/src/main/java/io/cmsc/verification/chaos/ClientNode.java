package io.cmsc.verification.chaos;

import com.google.common.base.Splitter;
import com.google.common.primitives.Longs;
import io.cmsc.CallOutcome;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscKeys;
import io.cmsc.CmscStats;
import io.cmsc.Settlement;
import io.cmsc.verification.chaos.Ledger.Told;
import io.grpc.CallOptions;
import io.grpc.ChannelCredentials;
import io.grpc.ClientCall;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A client process. It keeps {@code lanes} calls going to each of its loopback {@code ports}, and
 * enters each in its ledger. Some calls are large, and some have a deadline that they may miss.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The ledger shows what never completed.
final class ClientNode {
  /** Long enough that a call is still being sent when its killed server returns. */
  private static final int DEADLINE_MILLIS = 5000;

  private static final int HASTY_ONE_IN = 200;
  private static final int MAX_HASTY_MILLIS = 100;
  private static final int LARGE_ONE_IN = 200;
  private static final int MAX_LARGE_BYTES = 6000;
  private static final int SMALL_BYTES = 16;

  /** Keeps calls that fail at once, while a server is down, from making up most of a run. */
  private static final int MAX_BACK_OFF_MILLIS = 200;

  private final Ledger ledger;
  private final int restMillis;
  private final List<ManagedChannel> channels = new ArrayList<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final AtomicLong replies = new AtomicLong();
  private final AtomicLong overLimit = new AtomicLong();
  private final AtomicInteger unsettled = new AtomicInteger();
  private volatile boolean finishing;

  private ClientNode(Ledger ledger, int restMillis) {
    this.ledger = ledger;
    this.restMillis = restMillis;
  }

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Node node = new Node(arguments);
    ClientNode client =
        new ClientNode(new Ledger(node.directory(), node.number("run", 1)), node.number("rest", 0));
    ChannelCredentials credentials =
        node.keys().map(CmscKeys::channelCredentials).orElseGet(InsecureChannelCredentials::create);
    for (String port : Splitter.on(',').split(node.text("ports").orElseThrow())) {
      CmscChannelBuilder builder =
          CmscChannelBuilder.forAddress("127.0.0.1", Integer.parseInt(port), credentials)
              .clock(node.clock())
              .settleWindow(node.settleWindow())
              .directExecutor();
      node.text("state").map(state -> Path.of(state, port)).ifPresent(builder::stateDirectory);
      client.channels.add(builder.build());
    }
    for (int lane = 0; lane < node.number("lanes", 1); lane++) {
      client.channels.forEach(client::call);
    }
    node.serve(
        Map.of("run", client.ledger.run()),
        command -> command.equals("finish") ? client.finish(node.settleWindow()) : client.status());
  }

  private Map<String, Object> status() {
    Map<String, Object> status = new LinkedHashMap<>();
    status.put("replies", replies.get());
    status.put("over_limit", overLimit.get());
    for (CmscStats.PeerSkew peer : CmscStats.of(channels.get(0)).peers()) {
      status.put("skew_millis", peer.offset().toMillis());
      status.put("alarm_port", peer.alarm() ? peer.address().getPort() : 0);
    }
    return status;
  }

  /** Makes no more calls, and gives those that are left some time to end and to settle. */
  private Map<String, Object> finish(Duration patience) throws InterruptedException {
    finishing = true;
    Waiting.until(patience, () -> unsettled.get() == 0);
    channels.forEach(ManagedChannel::shutdownNow);
    Waiting.until(Duration.ofSeconds(10), () -> unsettled.get() == 0);
    return Map.of("unsettled", unsettled.get());
  }

  private void call(ManagedChannel channel) {
    unsettled.incrementAndGet();
    int index = finishing ? -1 : ledger.open();
    if (index < 0) {
      unsettled.decrementAndGet();
      return;
    }
    ThreadLocalRandom random = ThreadLocalRandom.current();
    int deadline =
        random.nextInt(HASTY_ONE_IN) == 0 ? 1 + random.nextInt(MAX_HASTY_MILLIS) : DEADLINE_MILLIS;
    int size = random.nextInt(LARGE_ONE_IN) == 0 ? random.nextInt(MAX_LARGE_BYTES) : SMALL_BYTES;
    Metadata headers = new Metadata();
    headers.put(Node.CALL_ID, Long.toString(Ids.of(ledger.run(), index)));
    ClientCall<byte[], byte[]> call =
        channel.newCall(
            Node.METHOD, CallOptions.DEFAULT.withDeadlineAfter(deadline, TimeUnit.MILLISECONDS));
    call.start(
        new ClientCall.Listener<>() {
          private long receipt;

          @Override
          public void onMessage(byte[] reply) {
            receipt = Longs.fromByteArray(reply);
          }

          @Override
          public void onClose(Status status, Metadata trailers) {
            next(channel, record(index, status, receipt));
          }
        },
        headers);
    call.request(2);
    call.sendMessage(new byte[size]);
    call.halfClose();
  }

  private Told record(int index, Status status, long receipt) {
    if (status.isOk()) {
      replies.incrementAndGet();
      return end(index, Told.REPLIED, receipt);
    }
    overLimit.addAndGet(status.getCode() == Status.Code.RESOURCE_EXHAUSTED ? 1 : 0);
    StatusRuntimeException failure = status.asRuntimeException();
    return switch (CallOutcome.of(failure)) {
      case COMPLETED -> end(index, Told.FAILED, receiptIn(status));
      case NOT_EXECUTED -> end(index, Told.NEVER_RAN, 0);
      case UNKNOWN -> {
        ledger.end(index, Told.UNKNOWN, 0, System.nanoTime());
        Settlement.of(failure, byte[].class).thenAccept(settlement -> settle(index, settlement));
        yield Told.UNKNOWN;
      }
    };
  }

  private Told end(int index, Told outcome, long receipt) {
    ledger.end(index, outcome, receipt, System.nanoTime());
    unsettled.decrementAndGet();
    return outcome;
  }

  private void settle(int index, Settlement<byte[]> settlement) {
    if (settlement instanceof Settlement.Replied<byte[]> replied) {
      ledger.settle(index, Told.REPLIED, Longs.fromByteArray(replied.reply()));
    } else if (settlement instanceof Settlement.Failed<byte[]> failed) {
      ledger.settle(index, Told.FAILED, receiptIn(failed.error().getStatus()));
    } else if (settlement instanceof Settlement.NeverRan) {
      ledger.settle(index, Told.NEVER_RAN, 0);
    } else {
      ledger.settle(
          index, settlement instanceof Settlement.Started ? Told.STARTED : Told.UNKNOWN, 0);
    }
    unsettled.decrementAndGet();
  }

  /** An error that is not the handler's has no receipt, which the audit will not pass. */
  private static long receiptIn(Status status) {
    Long receipt = Longs.tryParse(String.valueOf(status.getDescription()));
    if (receipt == null) {
      System.err.println("COMPLETED, but not with the handler's answer: " + status);
    }
    return receipt == null ? 0 : receipt;
  }

  private void next(ManagedChannel channel, Told last) {
    boolean answered = last == Told.REPLIED || last == Told.FAILED;
    if (answered && restMillis == 0) {
      call(channel);
    } else {
      int millis = answered ? restMillis : ThreadLocalRandom.current().nextInt(MAX_BACK_OFF_MILLIS);
      timer.schedule(() -> call(channel), millis, TimeUnit.MILLISECONDS);
    }
  }
}
