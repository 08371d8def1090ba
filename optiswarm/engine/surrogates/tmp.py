T = dict(op=1.0, cover=0.15, lo=0.25, hi=0.85, early=0.2, late=0.85, shape=0.5, shrink=0.5, small=0.4, tol=1e-10, mem=0.7,
 round=1,near=2,rest=0.01,floor=1e-3,frame=1,ema=0.3,many=0.75,caution=0.7,gap=3,first=0.15,latep=0.8,keep=0,warp=1,bold=1)
