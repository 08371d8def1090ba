from optiswarm.backends.messages import Solver

HIGHS = Solver(
    name="highs",
    title="HiGHS",
    adapter="optiswarm.backends.highs.adapter",
    takes={"reals", "integers"},
    shares_process=True,
    gap=1e-7,
    most_parts=100,
    is_misled_by_far_limits=True,
)
