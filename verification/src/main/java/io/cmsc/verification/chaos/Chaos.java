package io.cmsc.verification.chaos;

import io.cmsc.store.KeyFile;
import io.cmsc.testing.Direction;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * One run of two clients and two servers, with a faulty link in front of each server. The first
 * client and the first server have state directories. The second server has none, so its clock
 * stays within ε/2, as the promise then requires; any other clock may be far out, and may step.
 */
final class Chaos {
  private static final int LANES = 64;
  private static final int CLIENT_SKEW_MILLIS = 5000;
  private static final int STORED_SKEW_MILLIS = 700;
  private static final int STATELESS_SKEW_MILLIS = 50;

  private static final List<Faults> WEATHER =
      List.of(
          Faults.NONE,
          Faults.NONE.withDuplication(0.2).withReordering(0.1),
          Faults.NONE.withLoss(0.01).withCorruption(0.005).withDuplication(0.02),
          Faults.NONE.withLoss(0.05).withDuplication(0.05).withReordering(0.05),
          // Copies that arrive after a restart, or after their lifetime.
          Faults.NONE.withDuplication(0.3).withReordering(0.02, Duration.ofSeconds(8)));

  /**
   * What to run. It goes on until it has made both the calls and the kills.
   *
   * @param seed fixes the order of the faults, but not what they hit, since timing decides that
   */
  record Plan(long seed, long calls, int kills, int settleSeconds, boolean keyed) {}

  private final Plan plan;
  private final Path directory;
  private final Fleet fleet;
  private final List<FaultyLink> links;
  private final SplittableRandom random;
  private final List<Fleet.ServerRun> servers = new ArrayList<>();
  private final List<Child> clients = new ArrayList<>();
  private final List<Journal> returns = new ArrayList<>();
  private int clientKills;
  private int pauses;
  private int partitions;
  private int steps;

  private Chaos(Plan plan, Path directory, Fleet fleet, List<FaultyLink> links) {
    this.plan = plan;
    this.directory = directory;
    this.fleet = fleet;
    this.links = links;
    this.random = new SplittableRandom(plan.seed());
  }

  /** Runs in an empty directory, and tells {@code progress} of each kill. */
  static Report run(Plan plan, Path directory, Consumer<String> progress)
      throws IOException, InterruptedException {
    long startNanos = System.nanoTime();
    try (FaultyLink first = FaultyLink.open(plan.seed());
        FaultyLink second = FaultyLink.open(~plan.seed());
        Fleet fleet = new Fleet(directory)) {
      Chaos chaos = new Chaos(plan, directory, fleet, List.of(first, second));
      Optional<String> breakdown = Optional.empty();
      try {
        chaos.play(progress);
      } catch (Child.Failed e) {
        breakdown = Optional.of(String.valueOf(e.getMessage()));
      }
      return new Report(
          fleet.audit(),
          new Report.Harm(chaos.clientKills, chaos.pauses, chaos.partitions, chaos.steps),
          chaos.returns,
          breakdown,
          Duration.ofNanos(System.nanoTime() - startNanos));
    }
  }

  private void play(Consumer<String> progress) throws IOException, InterruptedException {
    if (plan.keyed()) {
      KeyFile.generate(directory.resolve("keys"), "chaos");
    }
    for (int slot = 0; slot < 2; slot++) {
      servers.add(startServer(slot));
      clients.add(startClient(slot));
    }
    clients.forEach(Child::hear);
    connect(0);
    connect(1);
    awaitService(0);
    awaitService(1);
    for (int kill = 0; kill < plan.kills(); kill++) {
      links.forEach(link -> link.setFaults(WEATHER.get(random.nextInt(WEATHER.size()))));
      disturb();
      awaitCalls(plan.calls() * (kill + 1) / (plan.kills() + 1));
      int victim = kill % 3;
      if (victim < 2) {
        killServer(victim);
      } else {
        killClient(random.nextInt(2));
      }
      progress.accept(
          "kill " + (kill + 1) + " of " + plan.kills() + ", " + fleet.calls() + " calls");
    }
    links.forEach(link -> link.setFaults(Faults.NONE));
    awaitCalls(plan.calls());
    clients.forEach(client -> client.tell("finish"));
    for (Child client : clients) {
      long left = client.hear("unsettled");
      if (left > 0) {
        throw client.failed("has " + left + " calls that never end or never settle");
      }
    }
    requireAllAlive();
  }

  private void disturb() throws IOException, InterruptedException {
    int slot = random.nextInt(2);
    // Now and then for long enough that a server is taken for dead.
    int millis = random.nextInt(random.nextInt(8) == 0 ? 3000 : 500);
    switch (random.nextInt(4)) {
      case 0, 1 -> {
        (random.nextBoolean() ? servers.get(slot).child() : clients.get(slot)).pause(millis);
        pauses++;
      }
      case 2 -> {
        Direction direction = random.nextBoolean() ? Direction.TO_SERVER : Direction.TO_CLIENT;
        Faults before = links.get(slot).faults(direction);
        links.get(slot).setFaults(direction, Faults.PARTITION);
        Thread.sleep(millis);
        links.get(slot).setFaults(direction, before);
        partitions++;
      }
      default -> {
        Child stepped = random.nextBoolean() ? servers.get(0).child() : clients.get(slot);
        stepped.ask("step " + millis);
        steps++;
      }
    }
  }

  private void killServer(int slot) throws IOException, InterruptedException {
    FaultyLink link = links.get(slot);
    Faults before = link.faults(Direction.TO_CLIENT);
    if (random.nextBoolean()) {
      // The worst case: calls have run, and their callers will ask the next run of the server.
      link.setFaults(Direction.TO_CLIENT, Faults.PARTITION);
      Thread.sleep(20);
    }
    requireAllAlive();
    link.forwardNowhere();
    servers.get(slot).child().kill();
    link.setFaults(Direction.TO_CLIENT, before);
    servers.set(slot, startServer(slot));
    returns.add(servers.get(slot).journal());
    connect(slot);
    awaitService(slot);
  }

  private void killClient(int slot) throws IOException {
    requireAllAlive();
    clients.get(slot).kill();
    clientKills++;
    clients.set(slot, startClient(slot));
    clients.get(slot).hear();
  }

  private Fleet.ServerRun startServer(int slot) throws IOException {
    List<String> settings = settings(slot == 0 ? STORED_SKEW_MILLIS : STATELESS_SKEW_MILLIS);
    if (slot == 0) {
      settings.add("state=" + directory.resolve("server-state"));
    }
    // One server owns its link's address, and calls to the other have to be aimed at its id.
    if (slot == (plan.seed() & 1)) {
      settings.add("advertise=" + links.get(slot).address().getPort());
    }
    if (random.nextBoolean()) {
      settings.add("direct=true");
    }
    return fleet.startServer(settings, Map.of());
  }

  private Child startClient(int slot) throws IOException {
    List<String> settings = settings(random.nextBoolean() ? CLIENT_SKEW_MILLIS : 0);
    if (slot == 0) {
      settings.add("state=" + directory.resolve("client-state"));
    }
    settings.add("lanes=" + LANES);
    settings.add(
        "ports=" + links.get(0).address().getPort() + "," + links.get(1).address().getPort());
    return fleet.startClient(settings, Map.of());
  }

  private List<String> settings(int skewMillis) {
    List<String> settings = new ArrayList<>();
    settings.add("offset=" + random.nextInt(-skewMillis, skewMillis + 1));
    settings.add("settle=" + plan.settleSeconds());
    if (plan.keyed()) {
      settings.add("keys=" + directory.resolve("keys"));
    }
    return settings;
  }

  private void connect(int slot) {
    links.get(slot).forwardTo((int) servers.get(slot).child().hear("port"));
  }

  /** Waits for more calls than there are lanes, so that some were made after an answer. */
  private void awaitService(int slot) throws InterruptedException {
    Fleet.ServerRun server = servers.get(slot);
    if (!Waiting.until(
        Waiting.PATIENCE, () -> requireAllAlive() && server.journal().size() > 4 * LANES)) {
      throw server.child().failed("has started, and calls have not resumed");
    }
  }

  private void awaitCalls(long target) throws InterruptedException {
    for (long before; (before = fleet.calls()) < target; ) {
      long made = before;
      if (!Waiting.until(Waiting.PATIENCE, () -> requireAllAlive() && fleet.calls() > made)) {
        throw new Child.Failed("The clients have stopped making calls");
      }
    }
  }

  private boolean requireAllAlive() {
    servers.forEach(server -> server.child().requireAlive());
    clients.forEach(Child::requireAlive);
    return true;
  }
}
