package io.cmsc.examples.demo;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.cmsc.examples.ledger.Journal.Entry;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Holds what the client was told against what the ledger wrote down. */
final class Audit {
  private static final int MISMATCHES_SHOWN = 10;

  private final Map<Claim.Kind, Integer> told = new EnumMap<>(Claim.Kind.class);
  private final Map<Claim.Kind, Integer> ran = new EnumMap<>(Claim.Kind.class);
  private final List<String> repeated = new ArrayList<>();
  private final List<String> untrue = new ArrayList<>();

  Audit(List<Claim> claims, List<Entry> journal) {
    Map<String, List<Entry>> runs =
        journal.stream()
            .collect(groupingBy(e -> e.order().getReference(), LinkedHashMap::new, toList()));
    runs.forEach(
        (reference, entries) -> {
          if (entries.size() > 1) {
            repeated.add(reference + " ran " + entries.size() + " times");
          }
        });
    for (Claim claim : claims) {
      String reference = claim.order().getReference();
      List<Entry> entries = runs.getOrDefault(reference, List.of());
      runs.remove(reference);
      told.merge(claim.kind(), 1, Integer::sum);
      ran.merge(claim.kind(), entries.size(), Integer::sum);
      if (!agrees(claim, entries)) {
        untrue.add(reference + " was " + claim.kind() + ", but the journal has " + show(entries));
      }
    }
    runs.keySet().forEach(reference -> untrue.add(reference + " ran, but was never sent"));
  }

  private static boolean agrees(Claim claim, List<Entry> entries) {
    return entries.stream().allMatch(entry -> entry.order().equals(claim.order()))
        && switch (claim.kind()) {
          case POSTED -> entries.stream().anyMatch(e -> e.posted() && e.number() == claim.entry());
          case DECLINED -> entries.stream().anyMatch(entry -> !entry.posted());
          case NOT_EXECUTED -> entries.isEmpty();
          case UNKNOWN -> true;
        };
  }

  private static List<String> show(List<Entry> entries) {
    return entries.stream()
        .map(entry -> "entry " + entry.number() + (entry.posted() ? " posted" : " declined"))
        .toList();
  }

  List<String> mismatches() {
    List<String> all = new ArrayList<>(repeated);
    all.addAll(untrue);
    return all;
  }

  void print(PrintWriter out) {
    out.println("  The client was told    transfers   in the journal");
    row(out, "completed: posted", Claim.Kind.POSTED);
    row(out, "completed: declined", Claim.Kind.DECLINED);
    row(out, "not executed", Claim.Kind.NOT_EXECUTED);
    row(out, "unknown", Claim.Kind.UNKNOWN);
    out.printf("%nRan twice: %d. False outcomes: %d.%n", repeated.size(), untrue.size());
    mismatches().stream().limit(MISMATCHES_SHOWN).forEach(each -> out.println("  " + each));
  }

  private void row(PrintWriter out, String label, Claim.Kind kind) {
    out.printf("  %-22s %9d %16d%n", label, told.getOrDefault(kind, 0), ran.getOrDefault(kind, 0));
  }
}
