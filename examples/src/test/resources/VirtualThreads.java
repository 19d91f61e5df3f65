import hello.GreeterCmsc;
import hello.Greeting;
import hello.Person;
import io.cmsc.examples.Prime;
import io.cmsc.examples.PrimesCmsc;
import io.cmsc.examples.Start;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyPair;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** Callers, handlers and callbacks all on virtual threads. Run from source, as it needs Java 21. */
public class VirtualThreads {
  static final AtomicInteger runs = new AtomicInteger();
  static final AtomicInteger onPlatform = new AtomicInteger();

  static void noteThread() {
    if (!Thread.currentThread().isVirtual()) {
      onPlatform.incrementAndGet();
    }
  }

  public static void main(String[] args) throws Exception {
    System.out.println("Java " + Runtime.version().feature());
    GreeterCmsc.Service greeter =
        person -> {
          noteThread();
          runs.incrementAndGet();
          return Greeting.newBuilder().setText(person.getName()).build();
        };
    PrimesCmsc.Service counter =
        (start, out) -> {
          noteThread();
          for (int i = 0; i < 1000; i++) {
            out.send(Prime.newBuilder().setValue(i).build());
          }
        };
    try (var threads = Executors.newVirtualThreadPerTaskExecutor();
        var pair =
            FaultyPair.start(
                1,
                server ->
                    server
                        .executor(threads)
                        .addService(GreeterCmsc.bind(greeter))
                        .addService(PrimesCmsc.bind(counter, threads)),
                channel -> channel.executor(threads))) {
      pair.link().setFaults(Faults.NONE.withDuplication(0.2).withReordering(0.1));
      var blocking = GreeterCmsc.newBlockingClient(pair.channel());
      var futures = GreeterCmsc.newFutureClient(pair.channel());
      List<Callable<Boolean>> calls = new ArrayList<>();
      for (int i = 0; i < 250; i++) {
        Person person = Person.newBuilder().setName("caller " + i).build();
        calls.add(() -> blocking.greet(person).getText().equals(person.getName()));
        calls.add(() -> futures.greet(person).get().getText().equals(person.getName()));
      }
      int right = 0;
      for (var call : threads.invokeAll(calls)) {
        right += call.get() ? 1 : 0;
      }
      System.out.println(right + " right replies from " + runs + " runs");

      Callable<Integer> read =
          () -> {
            int inOrder = 0;
            var client = PrimesCmsc.newBlockingClient(pair.channel());
            try (var stream = client.list(Start.getDefaultInstance())) {
              for (Prime each : stream) {
                inOrder += each.getValue() == inOrder ? 1 : 0;
              }
            }
            return inOrder;
          };
      System.out.println(threads.submit(read).get() + " streamed in order");
      System.out.println(onPlatform + " handlers on platform threads");
    }
  }
}
