package io.cmsc.benchmarks;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.protobuf.ByteString;
import io.cmsc.benchmarks.Setup.Option;
import io.cmsc.benchmarks.proto.BenchCmsc;
import io.cmsc.benchmarks.proto.Payload;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.HdrHistogram.AtomicHistogram;
import org.HdrHistogram.Histogram;

/**
 * What a client does while it is measured. Each returns the work done as {@code count}, the time as
 * {@code seconds}, and any percentiles in microseconds. A failed call fails the benchmark.
 */
final class Workloads {
  private static final Payload SMALL = payload(32);

  /** Histograms have a fixed range, since growing one would show in it. */
  private static final long LONGEST_NANOS = 60_000_000_000L;

  /** One timed operation. */
  interface Operation {
    void run() throws Exception;
  }

  private Workloads() {}

  private static Payload payload(int bytes) {
    return Payload.newBuilder().setBody(ByteString.copyFrom(new byte[bytes])).build();
  }

  /** A blocking call of 32 bytes. */
  static Operation blockingCall(Setup setup, Channel channel) {
    if (setup.has(Option.GENERATED)) {
      BenchCmsc.BlockingClient client = BenchCmsc.newBlockingClient(channel);
      return () -> check(client.echo(SMALL));
    }
    return () ->
        check(
            ClientCalls.blockingUnaryCall(
                channel, BenchCmsc.getEchoMethod(), CallOptions.DEFAULT, SMALL));
  }

  /** A new channel, one call, and the channel's termination. */
  static Operation connectAndCall(Setup setup, Callable<ManagedChannel> connect) {
    return () -> {
      ManagedChannel channel = connect.call();
      blockingCall(setup, channel).run();
      close(channel);
    };
  }

  static void close(ManagedChannel channel) throws InterruptedException {
    if (!channel.shutdown().awaitTermination(20, SECONDS)) {
      throw new IllegalStateException("A channel did not terminate");
    }
  }

  private static void check(Payload reply) {
    if (reply.getBody().size() != SMALL.getBody().size()) {
      throw new IllegalStateException("A reply is not its request");
    }
  }

  static Map<String, Double> oneAtATime(Operation operation, long nanos) throws Exception {
    Histogram times = new Histogram(LONGEST_NANOS, 3);
    long start = System.nanoTime();
    for (long before = start; before - start < nanos; ) {
      operation.run();
      long after = System.nanoTime();
      times.recordValue(after - before);
      before = after;
    }
    return result(times, start);
  }

  /** Keeps calls in flight, spread over the channels, until the time or the count is up. */
  static Map<String, Double> inFlight(
      List<ManagedChannel> channels, int calls, long nanos, long most) throws Exception {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    AtomicInteger lanes = new AtomicInteger(calls);
    AtomicLong count = new AtomicLong();
    long start = System.nanoTime();
    for (int lane = 0; lane < calls; lane++) {
      Channel channel = channels.get(lane % channels.size());
      new Runnable() {
        @Override
        public void run() {
          if (System.nanoTime() - start < nanos && count.get() < most) {
            count.incrementAndGet();
            call(channel, this, done::completeExceptionally);
          } else if (lanes.decrementAndGet() == 0) {
            done.complete(true);
          }
        }
      }.run();
    }
    done.get();
    return result((double) count.get(), start);
  }

  /** Calls on a schedule, whatever became of earlier calls, and times each from when it was due. */
  static Map<String, Double> atRate(Channel channel, int perSecond, long nanos) throws Exception {
    Histogram times = new AtomicHistogram(LONGEST_NANOS, 3);
    Semaphore finished = new Semaphore(0);
    CompletableFuture<Boolean> failure = new CompletableFuture<>();
    int calls = (int) (nanos * perSecond / 1_000_000_000);
    long start = System.nanoTime();
    for (int i = 0; i < calls; i++) {
      long due = start + i * 1_000_000_000L / perSecond;
      while (System.nanoTime() - due < 0) {
        LockSupport.parkNanos(due - System.nanoTime());
      }
      Runnable record =
          () -> {
            times.recordValue(System.nanoTime() - due);
            finished.release();
          };
      call(channel, record, failure::completeExceptionally);
    }
    if (!finished.tryAcquire(calls, 30, SECONDS)) {
      throw new IllegalStateException("Calls did not finish: " + failure.getNow(false));
    }
    return result(times, start);
  }

  private static void call(Channel channel, Runnable then, Consumer<Throwable> failed) {
    ClientCalls.asyncUnaryCall(
        channel.newCall(BenchCmsc.getEchoMethod(), CallOptions.DEFAULT),
        SMALL,
        new StreamObserver<>() {
          @Override
          public void onNext(Payload reply) {
            check(reply);
          }

          @Override
          public void onError(Throwable error) {
            failed.accept(error);
          }

          @Override
          public void onCompleted() {
            then.run();
          }
        });
  }

  /** Receives a stream of messages. Its count is in megabytes. */
  static Map<String, Double> stream(Channel channel, int messageBytes, long nanos)
      throws Exception {
    LongAdder bytes = new LongAdder();
    CompletableFuture<Status> closed = new CompletableFuture<>();
    ClientCall<Payload, Payload> call =
        channel.newCall(BenchCmsc.getRepeatMethod(), CallOptions.DEFAULT);
    long start = System.nanoTime();
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(Payload message) {
            bytes.add(message.getBody().size());
            call.request(1);
          }

          @Override
          public void onClose(Status status, Metadata trailers) {
            closed.complete(status);
          }
        },
        new Metadata());
    call.request(4);
    call.sendMessage(payload(messageBytes));
    call.halfClose();
    Thread.sleep(nanos / 1_000_000);
    Map<String, Double> result = result(bytes.sum() / 1e6, start);
    call.cancel("Enough", null);
    if (closed.get().getCode() != Status.Code.CANCELLED) {
      throw closed.get().asException();
    }
    return result;
  }

  static Map<String, Double> result(double count, long start) {
    Map<String, Double> result = new HashMap<>();
    result.put("count", count);
    result.put("seconds", (System.nanoTime() - start) / 1e9);
    return result;
  }

  static Map<String, Double> result(Histogram times, long start) {
    Map<String, Double> result = result((double) times.getTotalCount(), start);
    result.put("p50", times.getValueAtPercentile(50) / 1e3);
    result.put("p99", times.getValueAtPercentile(99) / 1e3);
    return result;
  }
}
