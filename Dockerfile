FROM python:3.11-slim

RUN useradd --create-home --uid 10001 optiswarm && install -d -o optiswarm /data /kernels
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -r /source

USER optiswarm
WORKDIR /data
ENV OPTISWARM_DATA_DIR=/data OPTISWARM_CACHE_DIR=/kernels
# Kernels are compiled for the processor that builds the image. On another kind, jobs compile them anew.
RUN optiswarm compile

VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]
CMD ["optiswarm", "serve", "--host", "0.0.0.0"]
