# One image for the web server, the workers and the scheduler. See docs/deployment.md.

FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/stopcheck
COPY . /source
RUN --mount=type=cache,target=/root/.cache/pip \
    /opt/stopcheck/bin/pip install --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/stopcheck /opt/stopcheck
ENV PATH=/opt/stopcheck/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    STOPCHECK_HOME=/var/lib/stopcheck \
    NUMBA_CACHE_DIR=/var/cache/stopcheck
RUN useradd --uid 10001 --create-home stopcheck \
    && install --directory --owner=stopcheck --group=stopcheck --mode=700 $STOPCHECK_HOME $NUMBA_CACHE_DIR
USER stopcheck
WORKDIR /home/stopcheck
# In a home that is thrown away, so that no generated key ends up in the image.
RUN STOPCHECK_HOME=/tmp/home stopcheck warm_up && rm -r /tmp/home
EXPOSE 8000
CMD ["gunicorn", "--config", "python:stopcheck.web", "--bind", "0.0.0.0:8000"]
