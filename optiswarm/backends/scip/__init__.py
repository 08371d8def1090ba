from optiswarm.backends.messages import Solver

SCIP = Solver(
    name="scip",
    title="SCIP",
    adapter="optiswarm.backends.scip.adapter",
    takes={"reals", "integers", "curves"},
    shares_process=True,
    gap=1e-5,
    most_parts=12,
    largest_number=1e12,
    is_misled_by_far_limits=True,
)
