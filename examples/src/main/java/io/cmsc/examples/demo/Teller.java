package io.cmsc.examples.demo;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.cmsc.CallResult;
import io.cmsc.examples.ledger.LedgerCmsc;
import io.cmsc.examples.ledger.Order;
import io.cmsc.examples.ledger.Receipt;
import io.grpc.Channel;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The demo's client. It sends each transfer once, and notes how the call ended. */
final class Teller implements AutoCloseable {
  /** The calls' deadline and lifetime. It is long, so that no replay is harmless by age alone. */
  static final int PATIENCE_SECONDS = 60;

  private static final int IN_FLIGHT = 100;
  private static final int ACCOUNTS = 20;

  private final ExecutorService threads = Executors.newFixedThreadPool(IN_FLIGHT);
  private final Map<Order, CallResult<Receipt>> results = new ConcurrentHashMap<>();
  private final SplittableRandom random;
  private int orders;

  Teller(long seed) {
    random = new SplittableRandom(seed);
  }

  /** Makes one transfer, and returns whether the ledger answered. */
  boolean transfer(Channel channel) {
    return send(client(channel), nextOrder());
  }

  /** Starts transfers that wait out an outage, and returns a count of those yet to end. */
  CountDownLatch start(Channel channel, int transfers) {
    CountDownLatch left = new CountDownLatch(transfers);
    for (int i = 0; i < transfers; i++) {
      Order order = nextOrder();
      threads.execute(
          () -> {
            try {
              send(client(channel).withWaitForReady(), order);
            } finally {
              left.countDown();
            }
          });
    }
    return left;
  }

  /** Waits for unknown outcomes to settle, and returns what is known of each transfer. */
  List<Claim> claims() {
    return results.entrySet().stream().map(e -> Claim.of(e.getKey(), e.getValue())).toList();
  }

  private Order nextOrder() {
    return Order.newBuilder()
        .setReference("transfer-" + ++orders)
        .setFrom("account-" + random.nextInt(ACCOUNTS))
        .setTo("account-" + random.nextInt(ACCOUNTS))
        .setCents(random.nextLong(1, 20_000))
        .build();
  }

  private static LedgerCmsc.ResultClient client(Channel channel) {
    return LedgerCmsc.newResultClient(channel).withDeadlineAfter(PATIENCE_SECONDS, SECONDS);
  }

  private boolean send(LedgerCmsc.ResultClient ledger, Order order) {
    CallResult<Receipt> result = ledger.transfer(order);
    results.put(order, result);
    return result instanceof CallResult.Replied || result instanceof CallResult.Failed;
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
