/*
 * What the models share.
 *
 * Each model is one loop of indivisible steps, taken in every order. Its network keeps every
 * datagram ever sent and may deliver any of them at any step, or never: that is loss, duplication,
 * reordering and unbounded delay at once.
 */

/*
 * A setting picks a scenario or breaks a rule. It is read from the environment at the first step,
 * so that one compiled verifier serves every check:
 *
 *   spin -a admission.pml && gcc -DBFS -DSAFETY -o pan pan.c
 *   MODEL_stored=1 MODEL_wild_clocks=1 MODEL_no_fence=1 ./pan && ./pan -r -S
 *
 * The replay needs the same settings.
 */
#define SETTING(name) c_code { now.name = getenv("MODEL_" #name) != NULL; }

#define max(a, b) ((a) > (b) -> (a) : (b))

/* MODEL_PROPERTY names the one property to test. Without it, all are tested. */
bit caught;
#define require(condition, property) \
  if \
  :: !(condition) -> \
    c_code { \
      now.caught = !getenv("MODEL_PROPERTY") || !strcmp(getenv("MODEL_PROPERTY"), #property); \
    }; \
    if \
    :: caught -> printf("violated: "); printf(#property); printf("\n"); assert(false) \
    :: else \
    fi \
  :: else \
  fi
